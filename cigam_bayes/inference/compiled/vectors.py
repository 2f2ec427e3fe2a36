"""Loops over vectors. NumPy's own versions allocate, and take far longer to compile."""

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.compilation import inlined, routine


@routine
def dot(first: FloatArray, second: FloatArray, n: int) -> float:
    """The dot product of the first n entries; four partial sums keep the processor busy."""
    a = b = c = d = 0.0
    for block in range(n // 4):
        i = 4 * block
        a += first[i] * second[i]
        b += first[i + 1] * second[i + 1]
        c += first[i + 2] * second[i + 2]
        d += first[i + 3] * second[i + 3]
    for i in range(n - n % 4, n):
        a += first[i] * second[i]
    return (a + b) + (c + d)


@routine
def total_of(numbers: FloatArray) -> float:
    """numbers.sum()"""
    total = 0.0
    for i in range(len(numbers)):
        total += numbers[i]
    return total


@routine
def fill(target: FloatArray, value: float) -> None:
    """target[:] = value"""
    for i in range(len(target)):
        target[i] = value


@routine
def copy_into(target: FloatArray, source: FloatArray) -> None:
    """target[:] = source"""
    for i in range(len(source)):
        target[i] = source[i]


@routine
def add_scaled(target: FloatArray, scale: float, source: FloatArray, n: int) -> None:
    """target[:n] += scale · source[:n]"""
    for i in range(n):
        target[i] += scale * source[i]


@inlined
def interval_of(limits: FloatArray, count: int, value: float) -> int:
    """Which of the first `count` intervals between rising limits holds a value, by bisection."""
    low = 0
    while count > 1:
        half = count // 2
        low, count = low + half * (limits[low + half] <= value), count - half
    return low
