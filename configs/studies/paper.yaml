# Every run behind the paper's tables, figures and claims. `etlbench reproduce` runs this file.
#
# A data set's name stands for its config, such as configs/coil20.yaml. The config has each method's
# parameters, and the paper's protocol: 20 k-means seeds, with the samples in the file's order.
# The quick experiments come first.

experiments:
  # The paper's headline: ETLMSC with its published λ.
  etlmsc:
    run: &seven [bbcsport, uci-digits, coil20, notting-hill, scene15, mitindoor67, caltech101]
    methods: [etlmsc]

  # Z* has negative eigenvalues, and the paper does not say whether they count as large.
  eigenvalues:
    sweep: &first-six [bbcsport, uci-digits, coil20, notting-hill, scene15, mitindoor67]
    values: {eigenvalues: [magnitude, algebraic]}

  # Not in the paper: how far a plain neighbour graph gets, which ignores the samples' order.
  neighbours:
    run: *seven
    methods: [knn]

  # Fig. 5 and claim 6. Null is the default grid: 1, 2, 5 from 0.0001 to 0.1, and the paper's λ.
  lambda:
    sweep: *first-six
    values: {lambda: null}

  # Fig. 6 and claim 7: the kernel's width, from a quarter of the usual one to four times.
  sigma:
    sweep: *first-six
    values: {sigma_ratio: null}

  # Fig. 7 and claim 8. The paper's exact error needs the plain solver, which is too slow for the
  # larger data sets. There the figure has the fast solver's upper bound.
  convergence:
    run: &small [bbcsport, uci-digits, coil20]
    methods: [etlmsc]
    trace: true

  # Claim 8 again. The runs above follow the paper's Algorithm 2, but its experimental section gives
  # the solver's penalty another start and growth.
  other-schedule:
    run: *small
    methods: [etlmsc]
    set: &other-schedule {etlmsc.mu: 1e-5, etlmsc.rho: 1.9}
    trace: true
  other-schedule-large:
    run: [notting-hill, scene15, mitindoor67, caltech101]
    methods: [etlmsc]
    set: *other-schedule

  # Not in the paper: how much of ETLMSC's score comes from the files being sorted by class.
  order:
    audit: *first-six

  # Tables III to VI, Fig. 8 and claim 10. As in the paper, the methods differ in their k-means starts.
  tables:
    run: *seven
    methods: [all]

  # Claims 1 to 5 and Fig. 4: the same runs, with the 20 k-means starts of t-SVD-MSC for every method.
  equal-starts:
    run: *seven
    methods: [all]
    kmeans_starts: 20

  # The same claims on shuffled samples. The three tensor methods may each try the same five λ.
  shuffled:
    sweep: *first-six
    methods: [etlmsc, ur-etlmsc, tsvd-msc]
    values: {lambda: [0.01, 0.03, 0.1, 0.3, 1]}
    order: shuffled
    kmeans_starts: 20

  # Caltech-101 is too large for those sweeps, and for more than one permutation.
  order-caltech101:
    audit: [caltech101]
    permutations: 1

  # Two baselines collapse in the paper's Table III. These runs show why.
  ltmsc-consistent:
    run: *small
    methods: [ltmsc]
    set: {ltmsc.variant: consistent, ltmsc.lambda: 1}
  ecmsc-small-alpha:
    run: [bbcsport]
    methods: [ecmsc]
    set: {ecmsc.alpha: 20}

  # Scene-15 with the 119 features that many later papers use in place of the paper's.
  low-dimensional:
    run: [scene15]
    edition: low-dimensional
  low-dimensional-neighbours:
    run: [scene15]
    edition: low-dimensional
    methods: [knn]
  low-dimensional-eigenvalues:
    sweep: [scene15]
    edition: low-dimensional
    values: {eigenvalues: [magnitude, algebraic]}
  low-dimensional-lambda:
    sweep: [scene15]
    edition: low-dimensional
    values: {lambda: null}
  low-dimensional-sigma:
    sweep: [scene15]
    edition: low-dimensional
    values: {sigma_ratio: null}
  low-dimensional-order:
    audit: [scene15]
    edition: low-dimensional

  # Table VII and claim 9: its six methods, each to its tolerance and in float64. The times count
  # only if the machine was quiet, so run this one without --jobs.
  timing:
    run: *small
    methods: [rmsc, dimsc, ltmsc, ecmsc, tsvd-msc, etlmsc]
    seeds: 1
    set: {
      rmsc.stop: tol,
      dimsc.stop: tol, dimsc.dtype: float64,
      ltmsc.stop: tol, ltmsc.dtype: float64,
      ecmsc.stop: tol, ecmsc.dtype: float64,
      tsvd-msc.stop: tol, tsvd-msc.dtype: float64,
    }
