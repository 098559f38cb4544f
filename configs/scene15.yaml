dataset: scene15
seeds: 20
default: [etlmsc, ur-etlmsc, spc, rmsc]

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels. The next five have the
# best NMI in the grids of the edition `images`: `etlbench sweep scene15 --grid --method all` repeats
# them. The last four were not searched, and have the settings that won on COIL-20.
tuned: [etlmsc, spc, coreg, rmsc, ur-etlmsc, tsvd-msc]
borrowed:
  COIL-20 (rebuilt): [lrr, dimsc, ltmsc, ecmsc]
methods:
  etlmsc: {lambda: 0.003}
  spc: {sigma_ratio: 0.5}
  coreg: {lambda: 0.05}
  rmsc: {lambda: 0.02, sigma_ratio: 0.5, stop: settled}
  ur-etlmsc: {lambda: 0.03, stop: settled}
  tsvd-msc: {lambda: 0.01, stop: settled, dtype: float32}
  lrr: {lambda: 0.5, stop: settled, dtype: float32}
  dimsc: {lambda_s: 0.001, lambda_v: 0.01, stop: settled, dtype: float32}
  ltmsc: {lambda: 0.1, stop: settled, dtype: float32}
  ecmsc: {alpha: 20, stop: settled, dtype: float32}

editions:
  full: &searched-elsewhere
    borrowed:
      Scene-15 (images): [spc, coreg, rmsc, ur-etlmsc, tsvd-msc]
  low-dimensional: *searched-elsewhere
  images:
    methods:
      etlmsc: {lambda: 0.005}  # the best of its grid
    grids:
      etlmsc: {lambda: [0.001, 0.002, 0.003, 0.005, 0.01]}
      spc: {sigma_ratio: [0.25, 0.5, 1, 2]}
      rmsc: {lambda: [0.001, 0.005, 0.02, 0.1], sigma_ratio: [0.25, 0.5, 1]}
      ur-etlmsc: {lambda: [0.01, 0.03, 0.1], sigma_ratio: [0.5, 1]}
      coreg: {lambda: [0.001, 0.01, 0.05, 0.5]}
      tsvd-msc: {lambda: [0.003, 0.01, 0.03]}
