dataset: notting-hill
seeds: 20

# ETLMSC's lambda is the paper's, whose authors tuned it against the labels.
# The other methods are UNTUNED here: they take their defaults.
tuned: [etlmsc]
methods:
  # On the rebuilt-subset edition this collapses Z: see docs/reproduction.md.
  etlmsc: {lambda: 0.0008}
  ur-etlmsc: {}
  spc: {}
  rmsc: {}
