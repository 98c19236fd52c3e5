"""The book's figures. They need Matplotlib, which the ``book`` extra installs."""

from relcore.plot._block_diagram import block_diagram
from relcore.plot._cost_curve import cost_curve
from relcore.plot._fault_tree_diagram import fault_tree_diagram
from relcore.plot._network_diagram import network_diagram
from relcore.plot._policy_map import policy_map
from relcore.plot._probability_plot import probability_plot
from relcore.plot._style import COLOURS, use_style
from relcore.plot._timeline import timeline

__all__ = [
    "COLOURS",
    "block_diagram",
    "cost_curve",
    "fault_tree_diagram",
    "network_diagram",
    "policy_map",
    "probability_plot",
    "timeline",
    "use_style",
]
