"""The book's figures. They need Matplotlib, which the ``book`` extra installs."""

from relcore.plot._cost_curve import cost_curve
from relcore.plot._style import COLOURS, use_style
from relcore.plot._timeline import timeline

__all__ = [
    "COLOURS",
    "cost_curve",
    "timeline",
    "use_style",
]
