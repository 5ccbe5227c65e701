"""`egmbench tune`."""

from egmbench.cli.arguments import command_parser, parse_with_overrides

_EXAMPLES = """
    egmbench tune method=bam features.bin_samples=1,2,3,4,6 'frontend.bits=range(6,13)'
    egmbench tune method=klt 'frontend.low_hz=tag(log,interval(1,20))' dataset=mitdb
    egmbench tune method=cwa,bam 'frontend.samples=int(interval(12,81))' --max-ops 500
    egmbench tune method=cwa rule=two_of_three rule.stability_ms=20,40,60 therapy.needed=10,12
"""


def main(arguments: list[str]) -> int:
    description = (
        "Search the keys that are given several values, inside folds of patients. Report the "
        "balanced accuracy on patients whom the search never saw, and write the choice as a "
        "method that `compare` can run. With a setting of therapy or rule, it chooses by a "
        "replay's therapies instead. The same command goes on where it was stopped."
    )
    parser = command_parser("tune", description, _EXAMPLES)
    parser.add_argument("--trials", type=int, default=30, metavar="N", help="in each fold (30)")
    parser.add_argument("--folds", type=int, default=5, metavar="N", help="of patients (5)")
    parser.add_argument("--max-ops", type=float, metavar="N", help="a budget of operations a beat")
    parser.add_argument("--name", help="of the new method (METHOD_tuned)")
    options = vars(parse_with_overrides(parser, arguments))

    from egmbench.experiment.commands.tune import tune

    print(f"\n{tune(*options.pop('overrides'), **options)!r}")
    return 0
