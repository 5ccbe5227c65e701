#!/usr/bin/env bash
# Rewrites this folder. The argument is the folder that holds mitdb/, svdb/, vfdb/ and cinc2015/.
# Further arguments name the folders to rewrite, if not all.
set -euo pipefail
cd "$(dirname "$0")/../.."
data=$1
wanted=" ${*:2} "
work=results/local/reference

is_wanted() { [[ $wanted == "  " || $wanted == *" $1 "* ]]; }

# The records are named, so that a folder with the whole of a database gives the same figures.
records_of() { echo "[$(xargs < "results/reference/records/$1.txt" | tr ' ' ,)]"; }

# Keeps the tables and figures. The pages and episodes.csv are left out: they hold signal and labels
# from the recordings.
keep() {
  local name=$1 from=$2
  shift 2
  is_wanted "$name" || return 0
  .venv/bin/egmbench "$@" output_dir="$work/$name" cache_dir="$work/cache"
  local target=results/reference/$name
  rm -rf "$target" && mkdir -p "$target"
  (cd "$work/$name/$from" && find . \( -name cache -o -name artifacts -o -name annotations \) -prune -o -type f \
    \( -name '*.md' -o -name '*.svg' -o -name '*.csv' -not -path './tables/*' \) \
    -not -path './*/patients.csv' -not -path './*/skipped.csv' -not -name episodes.csv -print0 |
    tar -c --null -T -) | tar -x -C "$target"
  # Quoted, so that the command can be pasted into any shell.
  echo "egmbench ${*//"$data"/DATA}" | sed -E "s/[^ ]*\[[^ ]*/'&'/g" > "$target/command.txt"
}

mitdb=(dataset=mitdb "dataset.root=$data/mitdb")
svdb=(dataset=svdb "dataset.root=$data/svdb" "dataset.records=$(records_of svdb)")
vfdb=(dataset=vfdb "dataset.root=$data/vfdb")
keep mitdb . compare "${mitdb[@]}"
presets=$(basename -s .yaml conf/method/*.yaml | grep -v from_file | paste -sd,)
keep mitdb-m0plus . compare "${mitdb[@]}" core=cortex_m0plus "methods=[$presets]"
keep mitdb-m4 . compare "${mitdb[@]}" core=cortex_m4 "methods=[$presets]" controls=false
keep mitdb-few-shot . compare "${mitdb[@]}" protocol=few_shot
keep mitdb-normal-only . compare "${mitdb[@]}" protocol=normal_only
keep svdb . compare "${svdb[@]}"
keep svdb-normal-only . compare "${svdb[@]}" protocol=normal_only
keep vfdb-normal-only . compare "${vfdb[@]}" protocol=normal_only
keep simulated . compare

all_mitdb=("${mitdb[@]}" "dataset.exclude=[]" dataset.lead=null)
keep replay-simulated . replay
keep replay-vfdb . replay "${vfdb[@]}"
keep replay-mitdb . replay "${all_mitdb[@]}"
keep replay-two-chambers . replay -m dataset=synthetic_dual method=cwa \
  rule=rate_branch,atrial_shape atrial_method=cwa,bam,klt,lwt_roc,packets_ffnn,wavelet_svm
keep replay-pacemaker . replay dataset=synthetic_pacemaker therapy=pacemaker \
  "methods=[cwa,bam,klt,lwt_roc,packets_ffnn,wavelet_svm]"

# What `make benchmark` runs, but for cudb.
keep benchmark . replay -m dataset=pooled protocol.folds=database therapy.vt_bpm=130,150,188 \
  "methods=[$(sed -n 's/^METHODS := //p' Makefile)]" "dataset.root=$data" \
  "dataset.members=[vfdb,mitdb,svdb,cinc2015]" "+dataset.each.svdb.records=$(records_of svdb)" \
  "+dataset.each.cinc2015.records=$(records_of cinc2015)"
rm -f results/reference/benchmark/{replay_patients,therapies}.csv  # some MB

design=(design=recommended dataset=pooled protocol.folds=database "dataset.root=$data")
design+=("+dataset.each.svdb.records=$(records_of svdb)")
keep design . replay -m "${design[@]}" "dataset.members=[vfdb,mitdb,svdb,cinc2015]" \
  "+dataset.each.cinc2015.records=$(records_of cinc2015)" therapy.vt_bpm=130,150
keep design-noise . replay "${design[@]}" "dataset.members=[vfdb,mitdb,svdb]" robustness.snr_db=6

implant=(method=implant detector=lean core=cortex_m0plus)
keep implant-vfdb . replay "${vfdb[@]}" "${implant[@]}"
keep implant-mitdb . replay "${all_mitdb[@]}" "${implant[@]}"
keep implant-mitdb-130 . replay "${all_mitdb[@]}" "${implant[@]}" therapy.vt_bpm=130
keep implant-svdb-130 . replay "${svdb[@]}" "${implant[@]}" therapy.vt_bpm=130
beats=("methods=[implant,sparse_match]" detector=lean protocol=normal_only)
keep implant-beats-mitdb . compare "${mitdb[@]}" "${beats[@]}"
keep implant-beats-svdb . compare "${svdb[@]}" "${beats[@]}"

is_wanted papers || exit 0
# One folder for all four, so that one table has every claim against every data set.
.venv/bin/egmbench reproduce "${mitdb[@]}" output_dir="$work/papers" cache_dir="$work/cache"
.venv/bin/egmbench reproduce "${svdb[@]}" output_dir="$work/papers" cache_dir="$work/cache"
.venv/bin/egmbench reproduce "${vfdb[@]}" output_dir="$work/papers" cache_dir="$work/cache"
keep papers papers reproduce
find results/reference/papers -mindepth 1 -maxdepth 1 -not -name datasets -not -name 'replication*' -exec rm -r {} +
{
  echo "egmbench reproduce"
  echo "egmbench reproduce dataset=mitdb dataset.root=DATA/mitdb"
  echo "egmbench reproduce dataset=svdb dataset.root=DATA/svdb 'dataset.records=$(records_of svdb)'"
  echo "egmbench reproduce dataset=vfdb dataset.root=DATA/vfdb"
} > results/reference/papers/command.txt
