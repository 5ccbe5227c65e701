"""`egmbench show`."""

from egmbench.cli.arguments import command_parser, parse_with_overrides

_EXAMPLES = """
    egmbench show record=v01
    egmbench show record=421 at_s=1250 dataset=vfdb output_dir=out
    egmbench show record=100 database=mitdb dataset=pooled
    egmbench show record=p1 'methods=[cwa]' dataset.root=moved/exports
"""


def main(arguments: list[str]) -> int:
    description = (
        "Write a page on which one record's signal can be scrolled, with its labels and each "
        "method's call on every beat. It opens at at_s, or else at the first mistake. Other "
        "settings choose among the stored runs, as for `egmbench report`. The rows= of a command "
        "that a page prints names that page's own runs."
    )
    options = parse_with_overrides(command_parser("show", description, _EXAMPLES), arguments)

    from egmbench.experiment.commands.show import show

    print(f"Open {show(*options.overrides, config_dir=options.config_dir)}")
    return 0
