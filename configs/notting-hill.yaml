dataset: notting-hill
seeds: 20

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels.
# The other methods are UNTUNED here: they take their defaults.
tuned: [etlmsc]
methods:
  etlmsc: {lambda: 0.0008}
  ur-etlmsc: {stop: settled}
  spc: {}
  rmsc: {stop: settled}

editions:
  # The paper's lambda collapses Z on a third of its faces. This is the best of `sweep --lambda`.
  rebuilt-subset:
    methods:
      etlmsc: {lambda: 0.002}
      ecmsc: {dtype: float32}
