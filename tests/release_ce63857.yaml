# What release ce63857 offered. Written once; never edit it or make it again.
# In a signature, = marks an argument that is given by name only.
# Options that are as they were in an earlier release are in that release's file.
# `programs` has the names that each function of support_release_ce63857.py got.
options:
  dataset=cudb:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: null
      modality: ecg
      lead: null
      sense_lead: null
      treat: null
      normal: [N]
      abnormal: [VF, VFL, VFIB, VT]
      bystanders: []
      records: null
      annotator: atr
      exclude: []
      same_patient: []
      named_by_note: []
      deflection_ms: null
      rate_hz: null
      gain: null
      zero: null
      only_episodes_labelled: true
      url: https://physionet.org/files/cudb/1.0.0/
      checksums_sha256: null
  dataset=folder dataset.root=exports:
    dataset:
      _target_: egmbench.recordings.folder.FolderDataset
      root: exports
      modality: ventricular
      lead: null
      sense_lead: null
      treat: null
      normal: [normal]
      abnormal: []
      bystanders: []
      records: null
      labels: null
      rate_hz: null
      unit: null
      gain: null
      zero: null
      encoding: null
      deflection_ms: null
  dataset=leipzig:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: null
      modality: ventricular
      lead: RVA12
      sense_lead: null
      treat: null
      normal: [N, L, R]
      abnormal: [V, VT]
      bystanders: [A, a, J, S]
      records: null
      annotator: atr
      exclude: []
      same_patient: []
      named_by_note: [X, N, /]
      deflection_ms: [-60, 100]
      rate_hz: null
      gain: null
      zero: null
      url: https://physionet.org/files/leipzig-heart-center-ecg/1.0.0/
      checksums_sha256: null
  dataset=mitdb:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: null
      modality: ecg
      lead: MLII
      sense_lead: null
      treat: null
      normal: [N, L, R, e, j]
      abnormal: [V, E]
      bystanders: [A, a, J, S]
      records: null
      annotator: atr
      exclude: ['102', '104', '107', '217']
      same_patient:
      - ['201', '202']
      named_by_note: []
      deflection_ms: null
      rate_hz: null
      gain: null
      zero: null
      url: https://physionet.org/files/mitdb/1.0.0/
      checksums_sha256: b61158a96d5f2ca80edfb354a9a66a6324836c390a84e1966dcee2b907d6be43
  dataset=svdb:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: null
      modality: ecg
      lead: ECG1
      sense_lead: null
      treat: null
      normal: [N, L, R, e, j]
      abnormal: [V, E]
      bystanders: [A, a, J, S]
      records: null
      annotator: atr
      exclude: []
      same_patient: []
      named_by_note: []
      deflection_ms: null
      rate_hz: null
      gain: null
      zero: null
      url: https://physionet.org/files/svdb/1.0.0/
      checksums_sha256: 59791a754f68ac6889424a22aced4bffc90b6d03389f9f49ae95b6e345be3552
  dataset=synthetic_atrial:
    dataset:
      _target_: egmbench.recordings.simulator.cohort.SimulatedCohort
      modality: atrial
      normal: [antegrade]
      abnormal: [retrograde]
      bystanders: []
      sense_lead: null
      treat: null
      records: null
      rhythms: [sinus, fast_sinus, slow_retrograde, retrograde]
      patients: 20
      repeats: 6
      passage_s: 10
      separation: 1
      seed: 0
  dataset=synthetic_episodes:
    dataset:
      _target_: egmbench.recordings.simulator.episodes.EpisodeCohort
      modality: ventricular
      normal: [sinus]
      abnormal: [vt, vf]
      bystanders: [svt, af, aberrant_svt]
      sense_lead: null
      treat: null
      records: null
      patients: 16
      separation: 1
      seed: 0
  dataset=synthetic_ventricular:
    dataset:
      _target_: egmbench.recordings.simulator.cohort.SimulatedCohort
      modality: ventricular
      normal: [sinus]
      abnormal: [vt]
      bystanders: []
      sense_lead: null
      treat: null
      records: null
      rhythms: [sinus, fast_sinus, slow_vt, vt]
      patients: 20
      repeats: 6
      passage_s: 10
      separation: 1
      seed: 0
  dataset=tinyml2022 dataset.root=exports:
    dataset:
      _target_: egmbench.recordings.tinyml.TinyMlDataset
      root: exports
      modality: ventricular
      normal: [SR]
      abnormal: [VT]
      bystanders: [SVT, AFb, AFt]
      sense_lead: null
      treat: null
      records: null
      gain: 0.1
  dataset=vfdb:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: null
      modality: ecg
      lead: null
      sense_lead: null
      treat: null
      normal: [N, NSR]
      abnormal: [VT, VFL, VF, VFIB]
      bystanders: [A, a, J, S]
      records: null
      annotator: atr
      exclude: []
      same_patient: []
      named_by_note: []
      deflection_ms: null
      rate_hz: null
      gain: null
      zero: null
      url: https://physionet.org/files/vfdb/1.0.0/
      checksums_sha256: null
  dataset=wfdb dataset.root=exports:
    dataset:
      _target_: egmbench.recordings.wfdb_dataset.WfdbDataset
      root: exports
      modality: ecg
      lead: null
      sense_lead: null
      treat: null
      normal: [N, L, R, e, j]
      abnormal: [V, E]
      bystanders: [A, a, J, S]
      records: null
      annotator: atr
      exclude: []
      same_patient: []
      named_by_note: []
      deflection_ms: null
      rate_hz: null
      gain: null
      zero: null
  detector=lean:
    detector: {_target_: egmbench.sensing.lean.LeanThreshold, rate_hz: 250, bits: 12, full_scale_mv: 32,
      lag_ms: 16, blanking_ms: 120, align_ms: 100, decay_ms: 125, patience_s: 1.5, floor_mv: 0.02, noise_factor: 4.2,
      keep_labelled_beats: false}
  protocol=by_class:
    protocol: {_target_: egmbench.evaluation.protocols.ByClass, shots: null, test_beats: null, sensitivity: null}
  protocol=by_passage:
    protocol: {_target_: egmbench.evaluation.protocols.ByPassage, sensitivity: null}
  protocol=few_shot:
    protocol: {_target_: egmbench.evaluation.protocols.FewShot, shots: 8, test_beats: null, sensitivity: null}
  protocol=normal_only:
    protocol: {_target_: egmbench.evaluation.across_patients.NormalOnly, shots: 16, folds: 5, sensitivity: null}
  protocol=other_patients:
    protocol: {_target_: egmbench.evaluation.across_patients.OtherPatients, folds: 5, sensitivity: null}
  protocol=thirds:
    protocol: {_target_: egmbench.evaluation.protocols.Thirds, sensitivity: null}
  frontend=aligned:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 1000, low_hz: 0.5, high_hz: 500,
      samples: 81, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 0,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=bam:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 1000, low_hz: 0.5, high_hz: 500,
      samples: 81, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 5,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=cwa:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 1000, low_hz: 0.5, high_hz: 500,
      samples: 81, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 5,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=defibrillator:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 250, low_hz: 2.5, high_hz: 100,
      samples: 48, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 1,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=implant:
    frontend: {_target_: egmbench.sensing.lean.LeanFrontend, rate_hz: 250, samples: 21, bits: 12, full_scale_mv: 32,
      anchor: peak, samples_before: 10, best_fit_samples: 1, search_ms: 50, crossing_share: 0.27, align: template}
  frontend=klt:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 120, low_hz: 10, high_hz: 50, samples: 12,
      filter_order: 4, bits: 12, full_scale_mv: 32, anchor: crossing, samples_before: 0, best_fit_samples: 0,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=lean:
    frontend: {_target_: egmbench.sensing.lean.LeanFrontend, rate_hz: 250, samples: 32, bits: 12, full_scale_mv: 32,
      anchor: peak, samples_before: null, best_fit_samples: 1, search_ms: 50, crossing_share: 0.27, align: template}
  frontend=lwt_roc:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 512, low_hz: 2, high_hz: 189, samples: 32,
      filter_order: 2, bits: 10, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 0,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=narrow_band:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 1000, low_hz: 10, high_hz: 55, samples: 256,
      filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 5,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=packets_ffnn:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 2000, low_hz: 40, high_hz: 500,
      samples: 256, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: crossing, samples_before: 80,
      best_fit_samples: 0, search_ms: 50, crossing_share: 0.27, align: template}
  frontend=sparse_match:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 512, low_hz: 2, high_hz: 189, samples: 32,
      filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null, best_fit_samples: 0,
      search_ms: 50, crossing_share: 0.27, align: template}
  frontend=wavelet_svm:
    frontend: {_target_: egmbench.sensing.frontend.Frontend, rate_hz: 2000, low_hz: 10, high_hz: 500,
      samples: 512, filter_order: 2, bits: 12, full_scale_mv: 32, anchor: peak, samples_before: null,
      best_fit_samples: 0, search_ms: 50, crossing_share: 0.27, align: template}
  features=implant:
    features: {_target_: egmbench.methods.features.implant.ImplantMatch, max_shift: 5, timing: true}
  therapy=long_detection:
    therapy: {_target_: egmbench.therapy.settings.Therapy, vt_bpm: 188, vf_bpm: 230, needed: 30, of: 40,
      matches_needed: 3, matches_of: 8, sustained_s: 10}
  therapy=standard:
    therapy: {_target_: egmbench.therapy.settings.Therapy, vt_bpm: 188, vf_bpm: 230, needed: 18, of: 24,
      matches_needed: 3, matches_of: 8, sustained_s: 10}
  therapy=two_zone:
    therapy: {_target_: egmbench.therapy.settings.Therapy, vt_bpm: 150, vf_bpm: 230, needed: 12, of: 16,
      matches_needed: 3, matches_of: 8, sustained_s: 10}
  method=from_file features.file=scores.csv:
    features: {_target_: egmbench.methods.from_file.ScoresFromFile, file: scores.csv}
keys:
  seed: 0
  methods: [cwa, bam, klt, lwt_roc, lwt_confirmed, packets_ffnn, wavelet_svm, sparse_template, sparse_match]
  controls: true
  record: null
  output_dir: results/local
  tracking_uri: null
  experiment_name: egmbench
  cache_dir: null
  n_jobs: null
  timeout_s: null
  max_configurations: 10000
  force: false
  save_beats: false
  save_models: false
replay_keys: seed dataset.modality dataset.normal dataset.abnormal dataset.bystanders dataset.sense_lead
  dataset.treat dataset.records dataset.patients dataset.separation dataset.seed detector.low_hz detector.high_hz
  detector.blanking_ms detector.align_ms detector.floor_mv detector.keep_labelled_beats detector.start_share
  detector.rest_share detector.decay_ms detector.patience_s detector.noise_factor detector.spike_ms protocol.shots
  protocol.folds protocol.sensitivity frontend.rate_hz frontend.low_hz frontend.high_hz frontend.samples
  frontend.filter_order frontend.bits frontend.full_scale_mv frontend.anchor frontend.samples_before frontend.best_fit_samples
  frontend.search_ms frontend.crossing_share frontend.align features.max_shift features.squared classifier.selection
  classifier.resamples classifier.nominal classifier.normal_slack therapy.vt_bpm therapy.vf_bpm therapy.needed
  therapy.of therapy.matches_needed therapy.matches_of therapy.sustained_s
targets: [egmbench.device.cores.CoreProfile, egmbench.device.cores.EmulatedCore, egmbench.device.timing.Timing,
  egmbench.evaluation.across_patients.NormalOnly, egmbench.evaluation.across_patients.OtherPatients, egmbench.evaluation.probes.Coefficients,
  egmbench.evaluation.probes.Passages, egmbench.evaluation.protocols.ByClass, egmbench.evaluation.protocols.ByPassage,
  egmbench.evaluation.protocols.FewShot, egmbench.evaluation.protocols.Thirds, egmbench.evaluation.vote.Vote,
  egmbench.experiment.config.study.Study, egmbench.methods.classifiers.cnn.ConvolutionalNetwork, egmbench.methods.classifiers.ffnn.FeedForwardNetwork,
  egmbench.methods.classifiers.ridge.Ridge, egmbench.methods.classifiers.svm.GaussianSvm, egmbench.methods.classifiers.svm.WendlandSvm,
  egmbench.methods.classifiers.threshold.Threshold, egmbench.methods.features.adapted.OctaveWavelet, egmbench.methods.features.adapted.WaveletPackets,
  egmbench.methods.features.haar.HaarMatch, egmbench.methods.features.implant.ImplantMatch, egmbench.methods.features.klt.KarhunenLoeve,
  egmbench.methods.features.landmarks.FeaturePoints, egmbench.methods.features.lwt.LiftingLineWavelet,
  egmbench.methods.features.minirocket.MiniRocket, egmbench.methods.features.raw.RawSamples, egmbench.methods.features.sparse.SparseTemplate,
  egmbench.methods.features.sparse_match.SparseMatch, egmbench.methods.features.templates.BinArea, egmbench.methods.features.templates.CorrelationWaveform,
  egmbench.methods.from_file.AsGiven, egmbench.methods.from_file.ScoresFromFile, egmbench.methods.search.genetic.GeneticSearch,
  egmbench.methods.search.grid.FixedAngles, egmbench.methods.search.grid.GridSearch, egmbench.recordings.folder.FolderDataset,
  egmbench.recordings.simulator.cohort.SimulatedCohort, egmbench.recordings.simulator.episodes.EpisodeCohort,
  egmbench.recordings.tinyml.TinyMlDataset, egmbench.recordings.wfdb_dataset.WfdbDataset, egmbench.sensing.detectors.AdaptiveThreshold,
  egmbench.sensing.detectors.SegmentThreshold, egmbench.sensing.frontend.Frontend, egmbench.sensing.lean.LeanFrontend,
  egmbench.sensing.lean.LeanThreshold, egmbench.sensing.robustness.Robustness, egmbench.therapy.settings.Therapy]
signatures:
  BinArea: max_shift bin_samples
  Classifier: ''
  Comparison: patients summary pairs skipped files =controls =by_label =selection =cohorts =replay
  ConvolutionalNetwork: channels hidden steps learning_rate random_state
  CorrelationWaveform: max_shift squared
  EgmbenchError: ''
  Export: =folder =files =notes =figures =cpu
  FeatureCode: =source =c_type =unit =skips =bound
  FeaturePoints: max_shift points
  Features: ''
  FeedForwardNetwork: hidden optimiser max_epochs target_error learning_rate random_state
  FixedAngles: angles
  GaussianSvm: scale C max_beats max_iterations
  GeneticSearch: spread offspring generations niches bits random_state
  GridSearch: steps
  HaarMatch: max_shift coefficients
  ImplantMatch: max_shift timing
  KarhunenLoeve: system components variance_share template_beats squared output
  LiftingLineWavelet: right_edge include_smooth
  Method: features classifier
  MiniRocket: size random_state
  OctaveWavelet: search criterion p normalise search_beats depth
  Operations: =multiply =divide =add =subtract =shift =compare =absolute =sqrt =exp
  RawSamples: ''
  Replay: =summary =episodes =therapies =tradeoff =patients =skipped =files
  Reproduction: claims page failed checks
  Ridge: ''
  SparseMatch: points timing slack
  SparseTemplate: points
  Threshold: selection resamples random_state nominal normal_slack
  TorchClassifier: module arguments steps batch_beats learning_rate weight_decay random_state
  Tuning: =selection =patients =trials =method_file
  WaveletPackets: search criterion p normalise search_beats bands
  WendlandSvm: scale C max_beats max_iterations
  beats: '*overrides =config_dir **settings'
  compare: '*overrides =multirun =config_dir **settings'
  export: '*overrides =config_dir **settings'
  inspect: path *overrides =config_dir **settings
  load_beats: '*overrides =record =config_dir **settings'
  load_recording: '*overrides =record =config_dir **settings'
  make_method: '*overrides =config_dir **settings'
  mean_interval: values bounds
  replay: '*overrides =multirun =config_dir **settings'
  report: '*overrides =config_dir **settings'
  reproduce: '*overrides =config_dir **settings'
  run: '*overrides =multirun =config_dir **settings'
  show: '*overrides =config_dir **settings'
  tune: '*overrides =trials =folds =max_ops =name =config_dir **settings'
attributes:
  Comparison: patients summary pairs skipped files controls by_label selection cohorts replay beats
  Export: folder files notes figures cpu
  FeatureCode: source c_type unit skips bound
  Operations: multiply divide add subtract shift compare absolute sqrt exp
  Replay: summary episodes therapies tradeoff patients skipped files beats
  Reproduction: claims page failed checks
  Tuning: selection patients trials method_file
methods_of:
  Method.fit: self X y confirmation
  Method.predict: self X
  Method.decision_function: self X
  Method.score: self X y sample_weight
  Method.operations: self
  Method.learned: self
  Features.learn: self windows abnormal
  Features.extract: self windows
  Features.operations: self columns
  Features.learned: self
  Features.c_code: self columns
  Features.fit: self X y
  Features.transform: self X
  Classifier.learn: self features abnormal
  Classifier.decide: self features
  Classifier.operations: self
  Classifier.learned: self
  Classifier.diagnose: self features
  Classifier.c_code: self features
  Classifier.fit: self X y
  Classifier.predict: self X
  Classifier.decision_function: self X
commands:
  compare: --cfg --config-dir --help --info --multirun --package --resolve -c -cd -h -i -m -p
  replay: --cfg --config-dir --help --info --multirun --package --resolve -c -cd -h -i -m -p
  run: --cfg --config-dir --help --info --multirun --package --resolve -c -cd -h -i -m -p
  tune: --config-dir --folds --help --max-ops --name --trials -cd -h
  report: --config-dir --help -cd -h
  show: --config-dir --help -cd -h
  reproduce: --config-dir --help -cd -h
  inspect: --config-dir --help --json -cd -h
  export: --config-dir --help -cd -h
  beats: --config-dir --help -cd -h
  ui: --config-dir --help --port -cd -h -p
methods: [bam, bam_aligned, cnn, cwa, cwa_aligned, feature_points, from_file, haar_match, implant, klt,
  lwt_confirmed, lwt_roc, minirocket, packets_ffnn, sparse_match, sparse_template, wavelet_svm]
papers: [devoir2005, morris_klt, strauss_packets, strauss_svm, throne1989]
probes: [coefficients, passages]
programs:
  replay:
    files: replay.html report.html replay.csv episodes.csv therapies.csv tradeoff.csv replay_patients.csv
      replay_skipped.csv tables/replay-counts.csv tables/replay-counts.md tables/replay-counts.tex tables/replay-intervals.csv
      tables/replay-intervals.md tables/replay-intervals.tex tables/replay-causes.csv tables/replay-causes.md
      tables/replay-causes.tex tables/replay-cost.csv tables/replay-cost.md tables/replay-cost.tex tables/replay-methods.txt
      tables/replay-references.bib annotations/onset_stability/e01.icd annotations/onset_stability/e03.icd
      annotations/rate_only/e01.icd annotations/rate_only/e03.icd annotations/cwa/e01.icd annotations/cwa/e03.icd
      figures/replay-tradeoff.svg figures/replay-tradeoff.pdf replay_bundle.zip
    replay.csv: dataset protocol method configuration seed role rank status patients records hours labelled_hours
      episodes treated treated_low treated_high withheld withheld_low withheld_high therapies appropriate
      unscored inappropriate inappropriate_low inappropriate_high inappropriate_per_day inappropriate_per_day_low
      inappropriate_per_day_high avoided avoided_low avoided_high median_delay_s median_delay_s_low median_delay_s_high
      median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate p_fewer_inappropriate
      patients_withheld patients_inappropriate patients_without_template patients_abnormal_template ops_total
      instructions_per_second therapy vt_bpm signal comparison conditions
    episodes.csv: dataset protocol method configuration seed patient record start_s end_s label treated
      delay_s reason rate_only_delay_s therapy vt_bpm signal comparison conditions
    therapies.csv: dataset protocol method configuration seed patient record time_s end_s zone label verdict
      therapy vt_bpm signal comparison conditions
    tradeoff.csv: dataset protocol method configuration seed sensitivity withheld inappropriate avoided
      therapy vt_bpm signal comparison conditions
    replay_patients.csv: dataset protocol method configuration seed patient record lead sense_lead hours
      labelled_hours sensed_beats episodes treated withheld therapies appropriate inappropriate unscored
      rate_only_inappropriate template_beats template_abnormal fold ops_total instructions_per_second
      device_agreement therapy vt_bpm signal comparison conditions
    replay_skipped.csv: dataset protocol method configuration seed patient record status reason therapy
      vt_bpm signal comparison conditions
    summary: dataset protocol method configuration seed role rank status patients records hours labelled_hours
      episodes treated treated_low treated_high withheld withheld_low withheld_high therapies appropriate
      unscored inappropriate inappropriate_low inappropriate_high inappropriate_per_day inappropriate_per_day_low
      inappropriate_per_day_high avoided avoided_low avoided_high median_delay_s median_delay_s_low median_delay_s_high
      median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate p_fewer_inappropriate
      patients_withheld patients_inappropriate patients_without_template patients_abnormal_template ops_total
      instructions_per_second therapy vt_bpm signal comparison conditions
    episodes: dataset protocol method configuration seed patient record start_s end_s label treated delay_s
      reason rate_only_delay_s therapy vt_bpm signal comparison conditions
    therapies: dataset protocol method configuration seed patient record time_s end_s zone label verdict
      therapy vt_bpm signal comparison conditions
    tradeoff: dataset protocol method configuration seed sensitivity withheld inappropriate avoided therapy
      vt_bpm signal comparison conditions
    patients: dataset protocol method configuration seed patient record lead sense_lead hours labelled_hours
      sensed_beats episodes treated withheld therapies appropriate inappropriate unscored rate_only_inappropriate
      template_beats template_abnormal fold ops_total instructions_per_second device_agreement therapy
      vt_bpm signal comparison conditions
    skipped: dataset protocol method configuration seed patient record status reason therapy vt_bpm signal
      comparison conditions
    beats: method configuration seed record time_s interval_ms score called_normal step comparison
    methods: onset_stability cwa rate_only
    steps: wait treat_vt end withhold treat_vf
    report.replay: dataset protocol method configuration seed role rank status patients records hours
      labelled_hours episodes treated treated_low treated_high withheld withheld_low withheld_high therapies
      appropriate unscored inappropriate inappropriate_low inappropriate_high inappropriate_per_day inappropriate_per_day_low
      inappropriate_per_day_high avoided avoided_low avoided_high median_delay_s median_delay_s_low median_delay_s_high
      median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate p_fewer_inappropriate
      patients_withheld patients_inappropriate patients_without_template patients_abnormal_template ops_total
      instructions_per_second therapy vt_bpm signal comparison conditions
    show: show/e01.html
    export.folder: synthetic_episodes-e01-implant-device
    export.files: egm_device.c egm_device.h egm_selftest.c
    export.functions: egm_device_start egm_device_push
    export.notes: method record classes protocol filter ADC therapy template
    export.figures: hours labelled_hours sensed_beats episodes treated withheld therapies appropriate
      inappropriate unscored rate_only_inappropriate template_beats template_abnormal ops_total
    mlflow.metrics: appropriate avoided control.appropriate control.avoided control.episodes control.failed_records
      control.hours control.inappropriate control.inappropriate_per_day control.labelled_hours control.median_added_delay_s
      control.median_delay_s control.patients control.rate_only_inappropriate control.records control.records_failed
      control.records_skipped control.sensed_beats control.skipped_records control.therapies control.treated
      control.unscored control.withheld control.worst_added_delay_s episodes failed_records hours inappropriate
      inappropriate_per_day labelled_hours median_added_delay_s median_delay_s ops_total patients rate_only_inappropriate
      record/e01/inappropriate record/e01/treated record/e01/withheld record/e03/inappropriate record/e03/treated
      record/e03/withheld records records_failed records_skipped sensed_beats skipped_records template_abnormal
      template_beats therapies treated unscored withheld worst_added_delay_s
  beats:
    files: report.html patients.csv summary.csv pairs.csv skipped.csv controls.csv by_label.csv selection.csv
      cohorts.csv beats.csv tables/ranking.csv tables/ranking.md tables/ranking.tex tables/operating-points.csv
      tables/operating-points.md tables/operating-points.tex tables/controls.csv tables/controls.md tables/controls.tex
      tables/spread.csv tables/spread.md tables/spread.tex tables/pairs.csv tables/pairs.md tables/pairs.tex
      methods.txt references.bib figures/roc.svg figures/roc.pdf figures/pareto.svg figures/pareto.pdf
      figures/heat-map.svg figures/heat-map.pdf figures/critical-difference.svg figures/critical-difference.pdf
      figures/differences.svg figures/differences.pdf bundle.zip
    patients.csv: dataset protocol method seed patient record n_train n_test tp fn tn fp accuracy balanced_accuracy
      sensitivity specificity auc accuracy_lcl accuracy_lcl_exact ops_total energy_savings_early_exit
      energy_savings_vs_cwa configuration signal comparison conditions accuracy_lcl_bursts ops_multiply
      ops_divide ops_add ops_subtract ops_shift ops_compare ops_absolute ops_sqrt ops_exp ops_without_best_fit
      ops_paper energy_savings_vs_cwa_aligned cycles duty_percent current_na battery_months dsp_cycles
      dsp_duty_percent dsp_current_na dsp_battery_months microprocessor_cycles microprocessor_duty_percent
      microprocessor_current_na microprocessor_battery_months ops_alignment episode_sensitivity episode_specificity
      episode_abstention episodes episode_tp episode_fn episode_tn episode_fp gap_s beats_near_gaps beats_clipped
      in_blocks high_corner_hz lead sense_lead column threshold abnormal_side selected_by fold teachers
      core cost_basis balanced_accuracy_without_timing tolerance tachycardia_tolerance
    summary.csv: dataset protocol method configuration rank status patients records seeds balanced_accuracy
      balanced_accuracy_low balanced_accuracy_high balanced_accuracy_median balanced_accuracy_worst worst_patient
      accuracy accuracy_low accuracy_high accuracy_median accuracy_worst sensitivity specificity auc accuracy_lcl
      accuracy_lcl_exact share_lcl_95 share_lcl_exact_95 ops_total energy_savings_early_exit energy_savings_vs_cwa
      pareto mean_rank friedman_chi2 friedman_p balanced_accuracy_seed_sd patients_covered balanced_accuracy_covered
      failed_records skipped_records unconverged_fits signal comparison conditions above_sham accuracy_lcl_patients
      bystanders_called_abnormal core cost_basis instructions_per_second energy_savings_vs_cwa_aligned
      specificity_at_95 specificity_at_99 n_train n_test tp fn tn fp accuracy_lcl_bursts episode_sensitivity
      episode_specificity episode_abstention episodes episode_tp episode_fn episode_tn episode_fp gap_s
      beats_near_gaps beats_clipped in_blocks high_corner_hz ops_multiply ops_divide ops_add ops_subtract
      ops_shift ops_compare ops_absolute ops_sqrt ops_exp ops_without_best_fit ops_paper cycles duty_percent
      current_na battery_months dsp_cycles dsp_duty_percent dsp_current_na dsp_battery_months microprocessor_cycles
      microprocessor_duty_percent microprocessor_current_na microprocessor_battery_months ops_alignment
      balanced_accuracy_without_timing share_lcl_bursts_95
    pairs.csv: dataset protocol first second patients difference difference_low difference_high wins ties
      losses rank_biserial p_value p_holm verdict signal comparison conditions note patients_needed
    skipped.csv: dataset protocol method seed patient record status reason configuration signal comparison
      conditions
    controls.csv: dataset protocol control method configuration patients balanced_accuracy balanced_accuracy_low
      balanced_accuracy_high method_balanced_accuracy p_value across_passages signal comparison conditions
    by_label.csv: dataset protocol method configuration label role patients beats called_abnormal signal
      comparison conditions
    selection.csv: dataset protocol method configuration configurations patients best_on_all chosen_on_others
      chosen_on_others_low chosen_on_others_high share_choosing_best signal comparison conditions
    cohorts.csv: dataset protocol first second patients difference difference_low difference_high wins
      ties losses rank_biserial p_value p_holm verdict signal comparison conditions note patients_needed
      pool cohorts
    beats.csv: dataset protocol method configuration seed patient record time_s label role score called_abnormal
      signal comparison conditions
    beats: dataset protocol method configuration seed patient record time_s label role score called_abnormal
      signal comparison conditions
    beats.files: beats/v01.mat beats/skipped.csv beats/split.csv beats/v02.mat beats/v01.npz beats/v02.npz
    beats.split: record time_s label part role interval_ms patient file fold
    beats.skipped: record reason
    beats.npz: windows time_s interval_ms label part role abnormal rate_hz mv_per_count
    load_beats: fit.windows fit.abnormal fit.labels fit.times_s fit.intervals_ms validation.windows validation.abnormal
      validation.labels validation.times_s validation.intervals_ms confirmation.windows confirmation.abnormal
      confirmation.labels confirmation.times_s confirmation.intervals_ms test.windows test.abnormal test.labels
      test.times_s test.intervals_ms others.windows others.abnormal others.labels others.times_s others.intervals_ms
    load_recording: beat_labels beat_times_s duration_s lead name patient rate_hz rhythms sense_lead sense_signal_mv
      signal_mv sources spans unreadable warnings
    span: duration_s end_s label start_s
    mlflow.metrics: accuracy accuracy_lcl accuracy_lcl_bursts accuracy_lcl_exact auc balanced_accuracy
      balanced_accuracy_without_timing battery_months beats_clipped beats_near_gaps control.accuracy control.accuracy_lcl
      control.accuracy_lcl_bursts control.accuracy_lcl_exact control.auc control.balanced_accuracy control.beats_clipped
      control.beats_near_gaps control.episode_abstention control.episode_fn control.episode_fp control.episode_sensitivity
      control.episode_specificity control.episode_tn control.episode_tp control.episodes control.failed_records
      control.fn control.fp control.gap_s control.high_corner_hz control.in_blocks control.n_test control.n_train
      control.patients control.records control.records_failed control.records_skipped control.sensitivity
      control.skipped_records control.specificity control.tn control.tp current_na cycles dsp_battery_months
      dsp_current_na dsp_cycles dsp_duty_percent duty_percent energy_savings_early_exit energy_savings_vs_cwa
      energy_savings_vs_cwa_aligned episode_abstention episode_fn episode_fp episode_sensitivity episode_specificity
      episode_tn episode_tp episodes failed_records fn fp gap_s high_corner_hz in_blocks microprocessor_battery_months
      microprocessor_current_na microprocessor_cycles microprocessor_duty_percent n_test n_train ops_absolute
      ops_add ops_alignment ops_compare ops_divide ops_exp ops_multiply ops_paper ops_shift ops_sqrt ops_subtract
      ops_total ops_without_best_fit patients record/v01/accuracy record/v01/accuracy_lcl record/v01/balanced_accuracy
      record/v01/sensitivity record/v01/specificity record/v02/accuracy record/v02/accuracy_lcl record/v02/balanced_accuracy
      record/v02/sensitivity record/v02/specificity records records_failed records_skipped sensitivity
      skipped_records specificity tn tp
  emulated_replay:
    files: replay.html report.html replay.csv episodes.csv therapies.csv tradeoff.csv replay_patients.csv
      replay_skipped.csv tables/replay-counts.csv tables/replay-counts.md tables/replay-counts.tex tables/replay-intervals.csv
      tables/replay-intervals.md tables/replay-intervals.tex tables/replay-causes.csv tables/replay-causes.md
      tables/replay-causes.tex tables/replay-cost.csv tables/replay-cost.md tables/replay-cost.tex tables/replay-methods.txt
      tables/replay-references.bib annotations/onset_stability/e01.icd annotations/onset_stability/e03.icd
      annotations/rate_only/e01.icd annotations/rate_only/e03.icd figures/replay-tradeoff.svg figures/replay-tradeoff.pdf
      replay_bundle.zip
    replay.csv: dataset protocol method configuration seed role rank status patients records hours labelled_hours
      episodes treated treated_low treated_high withheld withheld_low withheld_high therapies appropriate
      unscored inappropriate inappropriate_low inappropriate_high inappropriate_per_day inappropriate_per_day_low
      inappropriate_per_day_high avoided avoided_low avoided_high median_delay_s median_delay_s_low median_delay_s_high
      median_added_delay_s worst_added_delay_s rate_only_treated rate_only_inappropriate p_fewer_inappropriate
      patients_withheld patients_inappropriate patients_without_template patients_abnormal_template ops_total
      instructions_per_second therapy vt_bpm signal comparison conditions
    episodes.csv: dataset protocol method configuration seed patient record start_s end_s label treated
      delay_s reason rate_only_delay_s therapy vt_bpm signal comparison conditions
    therapies.csv: dataset protocol method configuration seed patient record time_s end_s zone label verdict
      therapy vt_bpm signal comparison conditions
    tradeoff.csv: dataset protocol method configuration seed sensitivity withheld inappropriate avoided
      therapy vt_bpm signal comparison conditions
    replay_patients.csv: dataset protocol method configuration seed patient record lead sense_lead hours
      labelled_hours sensed_beats episodes treated withheld therapies appropriate inappropriate unscored
      rate_only_inappropriate template_beats template_abnormal fold ops_total instructions_per_second
      device_agreement therapy vt_bpm signal comparison conditions
    replay_skipped.csv: dataset protocol method configuration seed patient record status reason therapy
      vt_bpm signal comparison conditions
    export.folder: synthetic_episodes-e01-implant-device
    export.files: egm_device.c egm_device.h egm_selftest.c
    export.functions: egm_device_start egm_device_push
    export.notes: method record classes protocol filter ADC therapy template
    export.figures: hours labelled_hours sensed_beats episodes treated withheld therapies appropriate
      inappropriate unscored rate_only_inappropriate template_beats template_abnormal ops_total instructions_per_second
      cycles_per_second duty_percent current_na battery_months flash_bytes ram_bytes device_agreement
      device_therapies device_therapies_alike
    mlflow.metrics: appropriate avoided control.appropriate control.avoided control.episodes control.failed_records
      control.hours control.inappropriate control.inappropriate_per_day control.labelled_hours control.median_added_delay_s
      control.median_delay_s control.patients control.rate_only_inappropriate control.records control.records_failed
      control.records_skipped control.sensed_beats control.skipped_records control.therapies control.treated
      control.unscored control.withheld control.worst_added_delay_s current_na device_agreement episodes
      failed_records hours inappropriate inappropriate_per_day instructions_per_second labelled_hours
      median_added_delay_s median_delay_s ops_total patients rate_only_inappropriate record/e01/inappropriate
      record/e01/treated record/e01/withheld record/e03/inappropriate record/e03/treated record/e03/withheld
      records records_failed records_skipped sensed_beats skipped_records template_abnormal template_beats
      therapies treated unscored withheld worst_added_delay_s
  emulated_beats:
    files: report.html patients.csv summary.csv pairs.csv skipped.csv controls.csv by_label.csv selection.csv
      cohorts.csv tables/ranking.csv tables/ranking.md tables/ranking.tex tables/operating-points.csv
      tables/operating-points.md tables/operating-points.tex tables/spread.csv tables/spread.md tables/spread.tex
      tables/device.csv tables/device.md tables/device.tex tables/battery.csv tables/battery.md tables/battery.tex
      methods.txt references.bib figures/roc.svg figures/roc.pdf figures/pareto.svg figures/pareto.pdf
      figures/heat-map.svg figures/heat-map.pdf bundle.zip
    patients.csv: dataset protocol method seed patient record n_train n_test tp fn tn fp accuracy balanced_accuracy
      sensitivity specificity auc accuracy_lcl accuracy_lcl_exact ops_total energy_savings_early_exit
      energy_savings_vs_cwa configuration signal comparison conditions accuracy_lcl_bursts ops_multiply
      ops_divide ops_add ops_subtract ops_shift ops_compare ops_absolute ops_sqrt ops_exp ops_without_best_fit
      ops_paper dsp_cycles dsp_duty_percent dsp_current_na dsp_battery_months microprocessor_cycles microprocessor_duty_percent
      microprocessor_current_na microprocessor_battery_months ops_alignment energy_savings_vs_cwa_aligned
      cycles heart_rate_bpm instructions_per_second instructions_per_second_sensing instructions_per_second_classifying
      cycles_per_second duty_percent current_na battery_months sensing_flash_bytes sensing_ram_bytes chain_savings_vs_cwa
      instructions_per_beat instructions_per_beat_worst flash_bytes ram_bytes c_agreement c_accuracy c_balanced_accuracy
      episode_sensitivity episode_specificity episode_abstention episodes episode_tp episode_fn episode_tn
      episode_fp balanced_accuracy_without_timing gap_s beats_near_gaps beats_clipped in_blocks high_corner_hz
      lead sense_lead tolerance tachycardia_tolerance column threshold abnormal_side selected_by core
      cost_basis
    summary.csv: dataset protocol method configuration rank status patients records seeds balanced_accuracy
      balanced_accuracy_low balanced_accuracy_high balanced_accuracy_median balanced_accuracy_worst worst_patient
      accuracy accuracy_low accuracy_high accuracy_median accuracy_worst sensitivity specificity auc accuracy_lcl
      accuracy_lcl_exact share_lcl_95 share_lcl_exact_95 ops_total energy_savings_early_exit energy_savings_vs_cwa
      pareto mean_rank friedman_chi2 friedman_p balanced_accuracy_seed_sd patients_covered balanced_accuracy_covered
      failed_records skipped_records unconverged_fits signal comparison conditions above_sham accuracy_lcl_patients
      bystanders_called_abnormal core cost_basis instructions_per_second energy_savings_vs_cwa_aligned
      specificity_at_95 specificity_at_99 n_train n_test tp fn tn fp accuracy_lcl_bursts ops_multiply
      ops_divide ops_add ops_subtract ops_shift ops_compare ops_absolute ops_sqrt ops_exp ops_without_best_fit
      ops_paper dsp_cycles dsp_duty_percent dsp_current_na dsp_battery_months microprocessor_cycles microprocessor_duty_percent
      microprocessor_current_na microprocessor_battery_months ops_alignment cycles heart_rate_bpm instructions_per_second_sensing
      instructions_per_second_classifying cycles_per_second duty_percent current_na battery_months sensing_flash_bytes
      sensing_ram_bytes chain_savings_vs_cwa instructions_per_beat instructions_per_beat_worst flash_bytes
      ram_bytes c_agreement c_accuracy c_balanced_accuracy episode_sensitivity episode_specificity episode_abstention
      episodes episode_tp episode_fn episode_tn episode_fp balanced_accuracy_without_timing gap_s beats_near_gaps
      beats_clipped in_blocks high_corner_hz sensing_flash_bytes_max sensing_ram_bytes_max instructions_per_beat_worst_max
      flash_bytes_max ram_bytes_max share_lcl_bursts_95
    pairs.csv: dataset protocol first second patients difference difference_low difference_high wins ties
      losses rank_biserial p_value p_holm verdict signal comparison conditions note patients_needed
    skipped.csv: dataset protocol method seed patient record status reason configuration signal comparison
      conditions
    controls.csv: dataset protocol control method configuration patients balanced_accuracy balanced_accuracy_low
      balanced_accuracy_high method_balanced_accuracy p_value across_passages signal comparison conditions
    by_label.csv: dataset protocol method configuration label role patients beats called_abnormal signal
      comparison conditions
    selection.csv: dataset protocol method configuration configurations patients best_on_all chosen_on_others
      chosen_on_others_low chosen_on_others_high share_choosing_best signal comparison conditions
    cohorts.csv: dataset protocol first second patients difference difference_low difference_high wins
      ties losses rank_biserial p_value p_holm verdict signal comparison conditions note patients_needed
      pool cohorts
    export.folder: synthetic_ventricular-v01-implant
    export.files: egm_method.c egm_method.h egm_vectors.h egm_selftest.c egm_chain.c egm_chain.h
    export.functions: egm_classify egm_skip egm_chain_start egm_chain_push egm_chain_window egm_chain_learn
    export.notes: method record classes protocol filter ADC anchor interval
    export.figures: n_train n_test tp fn tn fp accuracy balanced_accuracy sensitivity specificity auc
      accuracy_lcl accuracy_lcl_exact accuracy_lcl_bursts ops_total energy_savings_early_exit ops_multiply
      ops_divide ops_add ops_subtract ops_shift ops_compare ops_absolute ops_sqrt ops_exp ops_without_best_fit
      ops_paper dsp_cycles dsp_duty_percent dsp_current_na dsp_battery_months microprocessor_cycles microprocessor_duty_percent
      microprocessor_current_na microprocessor_battery_months ops_alignment energy_savings_vs_cwa energy_savings_vs_cwa_aligned
      cycles heart_rate_bpm instructions_per_second instructions_per_second_sensing instructions_per_second_classifying
      cycles_per_second duty_percent current_na battery_months sensing_flash_bytes sensing_ram_bytes chain_savings_vs_cwa
      instructions_per_beat instructions_per_beat_worst flash_bytes ram_bytes c_agreement c_accuracy c_balanced_accuracy
      episode_sensitivity episode_specificity episode_abstention episodes episode_tp episode_fn episode_tn
      episode_fp balanced_accuracy_without_timing gap_s beats_near_gaps beats_clipped in_blocks high_corner_hz
      chain_beats chain_agreement chain_balanced_accuracy
    mlflow.metrics: accuracy accuracy_lcl accuracy_lcl_bursts accuracy_lcl_exact auc balanced_accuracy
      balanced_accuracy_without_timing battery_months beats_clipped beats_near_gaps c_accuracy c_agreement
      c_balanced_accuracy chain_savings_vs_cwa current_na cycles cycles_per_second dsp_battery_months
      dsp_current_na dsp_cycles dsp_duty_percent duty_percent energy_savings_early_exit energy_savings_vs_cwa
      energy_savings_vs_cwa_aligned episode_abstention episode_fn episode_fp episode_sensitivity episode_specificity
      episode_tn episode_tp episodes failed_records flash_bytes fn fp gap_s heart_rate_bpm high_corner_hz
      in_blocks instructions_per_beat instructions_per_beat_worst instructions_per_second instructions_per_second_classifying
      instructions_per_second_sensing microprocessor_battery_months microprocessor_current_na microprocessor_cycles
      microprocessor_duty_percent n_test n_train ops_absolute ops_add ops_alignment ops_compare ops_divide
      ops_exp ops_multiply ops_paper ops_shift ops_sqrt ops_subtract ops_total ops_without_best_fit patients
      ram_bytes record/v01/accuracy record/v01/accuracy_lcl record/v01/balanced_accuracy record/v01/sensitivity
      record/v01/specificity record/v02/accuracy record/v02/accuracy_lcl record/v02/balanced_accuracy
      record/v02/sensitivity record/v02/specificity records records_failed records_skipped sensing_flash_bytes
      sensing_ram_bytes sensitivity skipped_records specificity tn tp
added_to_b6973f5s_program:
  patients: ops_alignment in_blocks lead sense_lead
  summary: specificity_at_95 specificity_at_99 in_blocks ops_alignment share_lcl_bursts_95
  export.figures: ops_alignment in_blocks
  metrics: in_blocks ops_alignment
