"""A successor of ETLMSC: the Schatten-p penalty Σ sᵖ in place of the nuclear norm Σ s."""

from dataclasses import dataclass

import numpy as np

import etlbench


@dataclass
class SchattenP(etlbench.ETLMSC):
    display_name = "Schatten-p"

    #: Above 0 and below 1. The smaller it is, the less are large singular values lowered.
    p: float = 0.8

    def shrink(self, singular_values, threshold):
        """Generalised soft thresholding (Zuo et al., ICCV 2013)."""
        p = self.p
        smallest = (2 * threshold * (1 - p)) ** (1 / (2 - p))  # the least result above zero
        cutoff = smallest + threshold * p * smallest ** (p - 1)
        values = shrunk = np.maximum(singular_values, cutoff)
        for _ in range(10):  # towards the root of x + threshold p xᵖ⁻¹ = value
            shrunk = values - threshold * p * shrunk ** (p - 1)
        return np.where(singular_values > cutoff, shrunk, 0)
