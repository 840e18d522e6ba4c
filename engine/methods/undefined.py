"""The warning for samples at which the margin has no value."""

from collections import Counter

from ..arrays import Array
from ..model.problem import Problem
from ..result import Notice
from ..text import listed, percent

EXAMPLES = 20  # so many such samples are enough to find the causes


def undefined_warning(problem: Problem, share: float, examples: Array, treatment: str) -> Notice:
    """`examples` are some of those samples, packed."""
    causes = Counter(problem.why_undefined(problem.joint.unpack(sample)) for sample in examples.T[:EXAMPLES])
    lines = listed([cause for cause, _ in causes.most_common(3)])
    return Notice(
        "undefined", f"The margin is undefined in {percent(share, 2)} of the samples, because of {lines}. {treatment}"
    )
