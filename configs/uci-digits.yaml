dataset: uci-digits
seeds: 20
default: [etlmsc, ur-etlmsc, spc, rmsc]

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels. The other parameters
# have the best NMI in the grids below: `etlbench sweep uci-digits --grid --method all` repeats them.
tuned: [etlmsc, spc, lrr, coreg, rmsc, dimsc, ltmsc, ecmsc, ur-etlmsc, tsvd-msc]
methods:
  etlmsc: {lambda: 0.007}
  spc: {sigma_ratio: 0.5}
  lrr: {lambda: 0.3, stop: settled, dtype: float32}
  coreg: {lambda: 0.02}
  rmsc: {lambda: 0.02, stop: settled}
  dimsc: {lambda_s: 0.03, lambda_v: 1, stop: settled, dtype: float32}
  ltmsc: {lambda: 0.1, stop: settled, dtype: float32}
  ecmsc: {alpha: 20, stop: settled, dtype: float32}
  ur-etlmsc: {lambda: 0.1, stop: settled}
  tsvd-msc: {lambda: 0.01, stop: settled, dtype: float32}

grids:
  spc: {sigma_ratio: [0.5, 1, 2]}
  lrr: {lambda: [0.05, 0.1, 0.3, 0.5, 1, 1.5, 3]}
  coreg: {lambda: [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5]}
  rmsc: {lambda: [0.001, 0.005, 0.01, 0.02, 0.05, 0.1]}
  dimsc: {lambda_s: [0.001, 0.03, 1], lambda_v: [0.01, 1]}
  ltmsc: {lambda: [0.1, 1, 10]}
  ecmsc: {alpha: [20, 100, 400]}
  ur-etlmsc: {lambda: [0.01, 0.03, 0.1]}
  tsvd-msc: {lambda: [0.01, 0.03, 0.1, 0.3, 1]}
