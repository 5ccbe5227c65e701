defaults:
  - _self_
  - dataset: synthetic_ventricular
  - detector: auto
  - protocol: thirds
  - robustness: none
  - vote: six_of_seven
  - method: cwa
  - core: dsp
  # Every run is also priced on both of these cores, and against the default CWA.
  - core@profiles.dsp: dsp
  - core@profiles.microprocessor: microprocessor
  - frontend@baseline.frontend: cwa
  - features@baseline.features: cwa
  - detector@baseline.detector: adaptive  # exported in place of a detector that has no C

task: beats  # what is scored; a replay has episodes
seed: 0

# The keys below say what to do and where. They change no result, and are not stored with a run.
methods: [cwa, bam, klt, lwt_roc, lwt_confirmed, packets_ffnn, wavelet_svm, sparse_template, sparse_match]  # for `compare`
controls: true  # also run the controls, and each method's sham where one is due
record: null  # for `export`
output_dir: results/local
tracking_uri: null  # MLFLOW_TRACKING_URI if set, else SQLite at <output_dir>/mlflow.db
experiment_name: egmbench
cache_dir: null  # <output_dir>/cache
n_jobs: null  # up to four cores; -1 for all
timeout_s: null  # the limit for one configuration on one record
max_configurations: 10000  # a larger sweep is taken for a slip, and refused
force: false  # compute again what the cache holds
save_beats: false  # also write beats.csv, or replay_beats.csv, with every scored beat
save_models: false  # store each record's fitted method with its run, in MLflow's model format

hydra:
  output_subdir: null
  job:
    chdir: false
  run:
    dir: ${output_dir}
  sweep:
    dir: ${output_dir}/sweeps/${now:%Y-%m-%d_%H-%M-%S}
