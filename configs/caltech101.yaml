dataset: caltech101
seeds: 20
default: [etlmsc, ur-etlmsc, spc, rmsc]

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels. No grid was searched here.
# Each baseline has the setting that won on Scene-15, which has the same hand-crafted views; or, if it
# was not searched there, on COIL-20.
tuned: [etlmsc]
borrowed:
  Scene-15 (images): [spc, coreg, rmsc, ur-etlmsc, tsvd-msc]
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
  images:
    methods:
      etlmsc: {dtype: float32}  # nearly twice as quick at this size
