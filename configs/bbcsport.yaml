dataset: bbcsport
seeds: 20
default: [etlmsc, ur-etlmsc, spc, rmsc]

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels. The other parameters
# have the best NMI in the grids below: `etlbench sweep bbcsport --grid --method all` repeats them.
tuned: [etlmsc, spc, lrr, coreg, rmsc, dimsc, ltmsc, ecmsc, ur-etlmsc, tsvd-msc]
methods:
  etlmsc: {lambda: 0.03}
  spc: {sigma_ratio: 2}
  lrr: {lambda: 0.5, stop: settled, dtype: float32}
  coreg: {sigma: 100, lambda: 1e-6}
  rmsc: {lambda: 0.05, stop: settled}
  dimsc: {lambda_s: 0.1, lambda_v: 100, stop: settled, dtype: float32}
  ltmsc: {lambda: 100, stop: settled, dtype: float32}  # the released form fails at every point of its grid
  ecmsc: {alpha: 400, stop: settled, dtype: float32}
  ur-etlmsc: {lambda: 0.3, stop: settled}
  tsvd-msc: {lambda: 0.03, stop: settled, dtype: float32}

grids:
  spc:
    - {sigma_ratio: [0.5, 1, 2]}
    - {sigma: [100]}
  lrr: {lambda: [0.05, 0.1, 0.3, 0.5, 1, 1.5, 3]}
  coreg:
    - {lambda: [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5]}
    - {sigma: [100], lambda: [1e-8, 1e-7, 1e-6, 1e-5]}
  rmsc: {lambda: [0.001, 0.005, 0.01, 0.02, 0.05, 0.1]}
  dimsc: {lambda_s: [0.001, 0.01, 0.1, 1], lambda_v: [0.01, 1, 100]}
  ltmsc: {lambda: [0.01, 0.1, 1, 10, 100]}
  ecmsc: {alpha: [20, 100, 400]}
  ur-etlmsc: {lambda: [0.003, 0.01, 0.03, 0.1, 0.3]}
  tsvd-msc: {lambda: [0.01, 0.03, 0.05, 0.1, 0.2, 0.5, 1, 2]}
