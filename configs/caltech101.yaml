dataset: caltech101
seeds: 20

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels.
# The other methods are UNTUNED here: they take their defaults.
tuned: [etlmsc]
methods:
  etlmsc: {lambda: 0.003}
  ur-etlmsc: {stop: settled}
  spc: {}
  rmsc: {stop: settled}

editions:
  images:
    methods:
      etlmsc: {dtype: float32}  # nearly twice as quick at this size
      # Not searched here. It is the best on UCI-Digits and COIL-20, where the default is far behind.
      tsvd-msc: {lambda: 0.01}
