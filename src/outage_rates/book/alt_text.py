"""A MyST-NB plug-in that carries a figure's description from its caption into the site."""

from typing import Any


class AltText:
    """MyST-NB reads an image's size from the output's metadata, but not its alt text."""

    @staticmethod
    def handle_mime(renderer: Any, data: Any, inline: bool) -> list | None:
        """Render an image that has a description, and leave every other output alone."""
        if inline or data.mime_type != "image/png":
            return None
        if not (alt := data.output_metadata.get("image/png", {}).get("alt")):
            return None
        nodes = renderer.render_image(data)
        nodes[0]["alt"] = alt
        return nodes
