# The published results beyond the paper: the baselines on the suite of sixteen data sets, and their
# curves on damaged views. `etlbench reproduce configs/studies/suite.yaml` runs this file.
#
# On a data set that is given by its name, every method has its defaults. The samples are shuffled,
# unless an experiment says otherwise.

experiments:
  defaults:
    compare: [suite]
    methods: &shallow [baselines, imvc-cbg]

  # Each data set gets the setting that is best on the other fifteen. This is the fair table.
  transfer:
    compare: [suite]
    methods: *shallow
    tune: transfer

  # Each data set gets its own best setting, as in most papers. It shares the trials above.
  labels:
    compare: [suite]
    methods: *shallow
    tune: labels

  # Eleven of the files are sorted by class, which helps some methods.
  file-order:
    compare: [suite]
    methods: *shallow
    order: file

  missing:
    compare: &damaged [3sources, msrc, ngs, cub, orl, prokaryotic]
    methods: [etlmsc, ur-etlmsc, spc, rmsc, coreg, gmc, knn, auto, imvc-cbg]
    tune: transfer
    vary: {missing: [0, 0.3, 0.6, 0.9]}

  unaligned:
    compare: *damaged
    methods: &on-damaged [etlmsc, ur-etlmsc, spc, rmsc, coreg, gmc, knn, auto]
    tune: transfer
    vary: {unaligned: [0, 0.25, 0.5, 0.75]}

  noise:
    compare: *damaged
    methods: *on-damaged
    tune: transfer
    vary: {noise: [0, 0.5, 1, 2]}

  # MFLVC trains a network for each seed, so it gets few seeds and small data. It needs PyTorch.
  deep:
    compare: [3sources, msrc, ngs, cub, prokaryotic]
    methods: [baselines, imvc-cbg, mflvc]
    seeds: 3

  # How the seconds grow with the samples, for the methods of the paper's Table VII, each to its
  # tolerance and in float64. Run this one on a quiet machine, and without --jobs.
  growth:
    compare: [hdigit]
    methods: [rmsc, dimsc, ltmsc, ecmsc, tsvd-msc, etlmsc]
    seeds: 1
    vary: {samples: [625, 1250, 2500, 5000, 10000]}
    time_limit: 120
    set: {
      rmsc.stop: tol,
      dimsc.stop: tol, dimsc.dtype: float64,
      ltmsc.stop: tol, ltmsc.dtype: float64,
      ecmsc.stop: tol, ecmsc.dtype: float64,
      tsvd-msc.stop: tol, tsvd-msc.dtype: float64,
    }
