# Cells that do not reproduce the paper, in the direction given, with the likely cause.
# `etlbench check` fails on any other. The paper gives neither its grids nor the baselines' parameters.
bbcsport:
  spc:
    below: [ar, f, recall]
    reason: >-
      No kernel width in the grid reaches the paper's pair counts, though NMI and ACC match. The
      paper probably used another width or scaling.
  lrr:
    above: [nmi, ar, f, precision, recall]
    reason: Our grid probably has a better lambda than the paper's; the scores fall steeply on both sides of it.
  dimsc:
    above: [nmi, acc, ar, f, precision, recall]
    reason: We scale the samples to length 1, where the released code takes raw features, and tune on our own grid.
  ecmsc:
    above: [nmi, acc, ar, f, precision]
    below: [recall]
    reason: >-
      The paper's row is a collapse into nearly one cluster, which has a high recall. A larger alpha
      cures it.
  tsvd-msc:
    above: [nmi, acc, ar, f, precision, recall]
    reason: Our grid reaches a small lambda, which draws more on the file's being sorted by class.
uci-digits:
  spc:
    above: [nmi]
    reason: Our grid chose half of the median kernel width. The median itself reproduces the paper's NMI.
  lrr:
    above: [ar]
    reason: It is just outside the tolerance, and the paper's lambda is unknown.
  coreg:
    above: [nmi, acc, ar, f, precision, recall]
    reason: Our grid chose lambda 0.02. The usual 0.01 reproduces the paper's NMI.
  dimsc:
    above: [nmi, acc, ar, f, precision, recall]
    reason: >-
      We scale the samples to length 1, and take the least-norm solution of a singular equation that
      the released code fills with rounding noise.
  ecmsc:
    below: [recall]
    reason: The method is a reconstruction. Its other five metrics match.
  ur-etlmsc:
    above: [nmi, ar, f, recall]
    reason: >-
      The paper gives no lambda for it; ours has the best NMI of a grid. These 20 seeds are also
      lucky: 100 give a lower mean.
  tsvd-msc:
    above: [nmi, acc, ar, f, precision, recall]
    reason: >-
      Our grid reaches a small lambda, which draws more on the file's being sorted by class. Lambda 1
      reproduces the paper's NMI.
