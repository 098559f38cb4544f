dataset: uci-digits
methods:
  etlmsc: {lambda: 0.007}
  kernel_average:KernelAverage: {width: 0.5}
