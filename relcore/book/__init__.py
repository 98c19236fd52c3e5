"""What a notebook of the book uses to check itself. It needs the ``book`` extra."""

from relcore.book._chapter import Chapter
from relcore.book._worksheet import Worksheet

__all__ = ["Chapter", "Worksheet"]
