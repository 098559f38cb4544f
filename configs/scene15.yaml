dataset: scene15
seeds: 20

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels. Where an edition says
# nothing else, the other methods are UNTUNED: they take their defaults.
tuned: [etlmsc]
methods:
  etlmsc: {lambda: 0.003}
  ur-etlmsc: {stop: settled}
  spc: {}
  rmsc: {stop: settled}

editions:
  # These have the best NMI in their grids: `etlbench sweep scene15 --grid --method all` repeats them.
  images:
    tuned: [spc, rmsc, ur-etlmsc, coreg, tsvd-msc]
    methods:
      etlmsc: {lambda: 0.005}
      spc: {sigma_ratio: 0.5}
      rmsc: {lambda: 0.02, sigma_ratio: 0.5}
      ur-etlmsc: {lambda: 0.03}
      coreg: {lambda: 0.05}
      tsvd-msc: {lambda: 0.01}
      ecmsc: {dtype: float32}
    grids:
      etlmsc: {lambda: [0.001, 0.002, 0.003, 0.005, 0.01]}
      spc: {sigma_ratio: [0.25, 0.5, 1, 2]}
      rmsc: {lambda: [0.001, 0.005, 0.02, 0.1], sigma_ratio: [0.25, 0.5, 1]}
      ur-etlmsc: {lambda: [0.01, 0.03, 0.1], sigma_ratio: [0.5, 1]}
      coreg: {lambda: [0.001, 0.01, 0.05, 0.5]}
      tsvd-msc: {lambda: [0.003, 0.01, 0.03]}
