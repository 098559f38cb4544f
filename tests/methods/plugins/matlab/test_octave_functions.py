"""The functions that stand in for MATLAB's, against the results that its documentation gives."""

import pytest

from etlbench import make_estimator
from etlbench.errors import MethodError
from tests.helpers import blobs

CHECKS = """
rand('twister', 1);
T = rand(5, 4, 7);
back = ifft(fft(T, [], 3) .* exp(0), [], 3);
assert(isreal(back) && isreal(ifft2(fft2(T))) && isreal(ifftn(fftn(T))));
assert(back, T, 1e-12);
assert(ifft([1, 2i, 3, 4]), builtin('ifft', [1, 2i, 3, 4]));
for n = [6, 7]
    x = rand(1, n);
    half = fft(x) .* ((0:n - 1) <= n / 2);
    assert(ifft(half, 'symmetric'), x, 1e-12);
end

A = sparse([1, 3, 2], [3, 1, 4], 1, 5, 5);
[count, labels] = graphconncomp(A);
assert({count, labels}, {4, [1, 2, 1, 3, 4]});
[count, labels] = graphconncomp(A, 'Weak', true);
assert({count, labels}, {3, [1, 2, 1, 2, 3]});
[labels, sizes] = conncomp(graph(A + A'));
assert({labels, sizes}, {[1, 2, 1, 2, 3], [2, 2, 1]});
assert(conncomp(graph(A + A'), 'OutputForm', 'cell'), {[1, 3], [2, 4], 5});

D = spdiags([-9, 1:39]' / 5, 0, 40, 40);
assert(eigs(D, 2, 'smallestabs'), [1; 2] / 5, 1e-9);
assert(eigs(D, 2, 'smallestreal'), [-9; 1] / 5, 1e-9);
[V, values] = eigs(D, 2, 'largestreal');
assert(diag(values), [39; 38] / 5, 1e-9);
assert(D * V, V * values, 1e-8);
before = rand('state');
rounded = D + sparse(1, 2, 1e-16, 40, 40);
assert(eigs(rounded, 2, 'la', struct('disp', 0)), [39; 38] / 5, 1e-9);
assert([eigs(D, 2, 'lr'), eigs(D, 2, 'sr')], [39, -9; 38, 1] / 5, 1e-9);
assert(eigs(D + sparse(1, 2, 1, 40, 40), 2, 'la'), [39; 38] / 5, 1e-9);
assert(eigs(D, 2, 'largestabs', 'Tolerance', 1e-12, 'MaxIterations', 500), [39; 38] / 5, 1e-9);
assert(eigs(@(x) D * x, 40, 2, 'smallestreal', 'IsFunctionSymmetric', true), [-9; 1] / 5, 1e-9);
assert(eigs(D, 2 * speye(40), 2), [39; 38] / 10, 1e-9);
assert(eigs(D), (39:-1:34)' / 5, 1e-9);
assert(rand('state'), before);

[values, places] = mink([3, NaN, 1, 2], 2);
assert({values, places}, {[1, 2], [3, 4]});
assert(maxk([3, NaN, 1, 2], 2), [3, 2]);
assert(maxk([1, 5; 4, 2], 1, 2), [5; 4]);
assert(mink([-3, 1, 2], 2, 'ComparisonMethod', 'abs'), [1, 2]);
assert(maxk([1, 5i; -4, 2], 1, 2, 'ComparisonMethod', 'real'), [1; 2]);
assert(maxk(int8([-128, 3; 7, 2]), 1), int8([7, 3]));
if ~isempty(pkg('list', 'statistics'))
    assert(size(pdist2(X{1}, X{1})), [48, 48]);
end

reset(RandStream.getGlobalStream);
first = rand(1, 3);
stream = RandStream('mt19937ar', 'Seed', 7);
drawn = [rand(stream, 1, 2), randn(stream), randi(stream, 9), randperm(stream, 3)];
reset(RandStream.getGlobalStream);
assert(rand(stream) ~= drawn(1) && isequal(rand(1, 3), first));
reset(stream);
RandStream.setGlobalStream(stream);
assert(rand(1, 2), drawn(1:2));
"""


def test_they_give_what_matlab_s_give(octave, m_file):
    model = make_estimator(m_file(CHECKS), n_clusters=3).fit(blobs()[0])
    assert len(set(model.labels_)) == 3


def test_what_they_cannot_do_is_an_error(octave, m_file):
    with pytest.raises(MethodError, match="line 3: graph: under Octave it takes only"):
        make_estimator(m_file("graph([1, 2], [2, 3]);")).fit(blobs()[0])
