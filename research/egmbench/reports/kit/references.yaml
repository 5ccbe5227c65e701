# How a paper names each data set and method, and what it cites for them.
# One that is not listed here is named in square brackets, for the author to describe.

datasets:
  mitdb:
    words: the MIT-BIH Arrhythmia Database 1.0.0
    cite: [moody2001, goldberger2000]
  svdb:
    words: the MIT-BIH Supraventricular Arrhythmia Database 1.0.0
    cite: [greenwald1990, goldberger2000]
  vfdb:
    words: the MIT-BIH Malignant Ventricular Ectopy Database 1.0.0
    cite: [greenwald1986, goldberger2000]
  cudb:
    words: the CU Ventricular Tachyarrhythmia Database 1.0.0
    cite: [nolle1986, goldberger2000]
  cinc2015:
    words: the training set of the PhysioNet/Computing in Cardiology Challenge 2015
    cite: [clifford2015, goldberger2000]
  leipzig:
    words: the Leipzig Heart Center ECG-Database 1.0.0
    cite: [leipzig, goldberger2000]
  tinyml2022:
    words: the training set of the TinyML Design Contest
    cite: [tinyml2022]

methods:
  onset_stability:
    words: criteria of sudden onset and interval stability
    cite: [swerdlow1994]
  cwa:
    words: correlation waveform analysis
    cite: [throne1989]
  cwa_aligned:
    words: correlation waveform analysis without a search over shifts
    cite: [throne1989]
  bam:
    words: the bin area method
    cite: [throne1989]
  bam_aligned:
    words: the bin area method without a search over shifts
    cite: [throne1989]
  klt:
    words: correlation on the Karhunen–Loève components of smallest variance
    cite: [morris_klt]
  lwt_roc:
    words: one lifting-wavelet coefficient, chosen by its ROC curve
    cite: [devoir2005]
  lwt_confirmed:
    words: one lifting-wavelet coefficient, chosen by its accuracy on validation beats
    cite: [devoir2005]
  packets_ffnn:
    words: adapted wavelet packets with a feed-forward neural network
    cite: [strauss2001packets]
  wavelet_svm:
    words: adapted wavelets with a support vector machine
    cite: [strauss2001svm]
  haar_match:
    words: a match of Haar wavelet coefficients, in the style of a defibrillator's but no vendor's algorithm
    cite: [swerdlow2002]
  feature_points:
    words: correlation on a few landmarks of the beat, in the style of a defibrillator's but no vendor's algorithm
  sparse_template:
    words: egmbench's own pair of normal and abnormal templates on a few samples
  sparse_match:
    words: egmbench's own template of the normal beat on a few samples
  implant:
    words: egmbench's own median template, which adapts only at under 100 beats a minute
  recommended:
    words: egmbench's recommended design, which is its median template on one lead or two
  minirocket:
    words: MiniRocket features with a ridge classifier
    cite: [dempster2021]
  cnn:
    words: a small convolutional neural network on the samples
  from_file:
    words: a method outside egmbench, whose scores were read from a file

# By the name of the class.
detectors:
  AdaptiveThreshold:
    words: a threshold that adapts to the size of each beat and then decays
  LeanThreshold:
    words: a threshold in integer arithmetic that adapts to the size of each beat and then decays
  SegmentThreshold:
    words: a threshold at a fixed share of each segment's largest amplitude
    cite: [strauss2001packets]

cores:
  dsp:
    words: De Voir's signal processor
    cite: [devoir2005]
  microprocessor:
    words: De Voir's microprocessor
    cite: [devoir2005]
  cortex_m0plus:
    words: Cortex-M0+
  cortex_m4:
    words: Cortex-M4

statistics:
  mean_interval:
    words: a Bayesian bootstrap over patients, with one patient added at the least favourable bound for each end
    cite: [learnedmiller2019]

# `short` stands in the text. `type` and the other keys make the BibTeX entry.
sources:
  throne1989:
    short: Throne et al. 1989
    type: misc
    author: Throne, Robert D. and Jenkins, Janice M. and Winston, Stuart A. and Finelli, Cynthia J. and DiCarlo, Lorenzo A.
    title: A comparison of correlation waveform analysis with a bin area method for recognition of retrograde activation in atrial electrograms
    year: 1989
  morris_klt:
    short: Morris et al.
    type: misc
    author: Morris, Milton M. and Jenkins, Janice M. and DiCarlo, Lorenzo A.
    title: "Intracardiac electrogram transformation: morphometric implications for implantable devices"
  devoir2005:
    short: De Voir 2005
    type: mastersthesis
    author: De Voir, Christopher S.
    title: Wavelet based feature extraction and dimension reduction for the classification of human cardiac electrogram depolarization waveforms
    school: Portland State University
    year: 2005
    doi: 10.15760/etd.1739
  strauss2001packets:
    short: Strauss, Jung et al. 2001
    type: article
    author: Strauss, Daniel and Jung, Jens and Rieder, Andreas and Manoli, Yiannos
    title: Classification of endocardial electrograms using adapted wavelet packets and neural networks
    journal: Annals of Biomedical Engineering
    volume: 29
    pages: 483--492
    year: 2001
  strauss2001svm:
    short: Strauss, Steidl et al. 2001
    type: inproceedings
    author: Strauss, D. and Steidl, G. and Jung, J.
    title: Arrhythmia detection using signal-adapted wavelet preprocessing for support vector machines
    booktitle: Computers in Cardiology
    year: 2001
  swerdlow1994:
    short: Swerdlow et al. 1994
    type: article
    author: Swerdlow, Charles D. and Chen, Peng-Sheng and Kass, Robert M. and Allard, Jean R. and Peter, C. Thomas
    title: Discrimination of ventricular tachycardia from sinus tachycardia and atrial fibrillation in a tiered-therapy cardioverter-defibrillator
    journal: Journal of the American College of Cardiology
    year: 1994
  swerdlow2002:
    short: Swerdlow et al. 2002
    type: article
    author: Swerdlow, Charles D. and Brown, Mark L. and Lurie, Keith and Zhang, Jianxin and Wood, Nicole M. and Olson, Walter H. and Gillberg, Jeffrey M.
    title: "Discrimination of ventricular tachycardia from supraventricular tachycardia by a downloaded wavelet-transform morphology algorithm: a paradigm for development of implantable cardioverter defibrillator detection algorithms"
    journal: Journal of Cardiovascular Electrophysiology
    volume: 13
    number: 5
    pages: 432--441
    year: 2002
  dempster2021:
    short: Dempster et al. 2021
    type: inproceedings
    author: Dempster, Angus and Schmidt, Daniel F. and Webb, Geoffrey I.
    title: "{MiniRocket}: a very fast (almost) deterministic transform for time series classification"
    booktitle: Proceedings of the 27th ACM SIGKDD Conference on Knowledge Discovery and Data Mining
    pages: 248--257
    year: 2021
  learnedmiller2019:
    short: Learned-Miller and Thomas 2019
    type: misc
    author: Learned-Miller, Erik and Thomas, Philip S.
    title: A new confidence interval for the mean of a bounded random variable
    howpublished: arXiv:1905.06208
    year: 2019
  moody2001:
    short: Moody and Mark 2001
    type: article
    author: Moody, G. B. and Mark, R. G.
    title: The impact of the {MIT-BIH} {Arrhythmia} {Database}
    journal: IEEE Engineering in Medicine and Biology Magazine
    volume: 20
    number: 3
    pages: 45--50
    year: 2001
  greenwald1990:
    short: Greenwald 1990
    type: phdthesis
    author: Greenwald, S. D.
    title: Improved detection and classification of arrhythmias in noise-corrupted electrocardiograms using contextual information
    school: Harvard--MIT Division of Health Sciences and Technology
    year: 1990
  greenwald1986:
    short: Greenwald 1986
    type: mastersthesis
    author: Greenwald, S. D.
    title: Development and analysis of a ventricular fibrillation detector
    school: Massachusetts Institute of Technology
    year: 1986
  nolle1986:
    short: Nolle et al. 1986
    type: inproceedings
    author: Nolle, F. M. and Badura, F. K. and Catlett, J. M. and Bowser, R. W. and Sketch, M. H.
    title: "{CREI-GARD}, a new concept in computerized arrhythmia monitoring systems"
    booktitle: Computers in Cardiology
    volume: 13
    pages: 515--518
    year: 1986
  clifford2015:
    short: Clifford et al. 2015
    type: inproceedings
    author: Clifford, G. D. and Silva, I. and Moody, B. and Li, Q. and Kella, D. and Shahin, A. and Kooistra, T. and Perry, D. and Mark, R. G.
    title: "The {PhysioNet/Computing in Cardiology Challenge} 2015: reducing false arrhythmia alarms in the {ICU}"
    booktitle: Computing in Cardiology
    pages: 273--276
    year: 2015
  goldberger2000:
    short: Goldberger et al. 2000
    type: article
    author: Goldberger, A. L. and Amaral, L. A. N. and Glass, L. and Hausdorff, J. M. and Ivanov, P. C. and Mark, R. G. and Mietus, J. E. and Moody, G. B. and Peng, C. K. and Stanley, H. E.
    title: "{PhysioBank}, {PhysioToolkit}, and {PhysioNet}: components of a new research resource for complex physiologic signals"
    journal: Circulation
    volume: 101
    number: 23
    pages: e215--e220
    year: 2000
  leipzig:
    short: Klehs et al. 2025
    type: misc
    author: Klehs and Franke and Alhamad and Gebauer and Teich and Teich and Paech
    title: "{Leipzig Heart Center ECG-Database}: arrhythmias in children and patients with congenital heart disease"
    howpublished: PhysioNet, version 1.0.0
    year: 2025
    doi: 10.13026/7a4j-vn37
  tinyml2022:
    short: ACM/IEEE ICCAD 2022
    type: misc
    key: TinyML
    title: "{TinyML Design Contest}"
    howpublished: ACM/IEEE International Conference on Computer-Aided Design (ICCAD)
    year: 2022
