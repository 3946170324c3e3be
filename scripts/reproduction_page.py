"""Put a full run into docs/reproduction.md: python -m scripts.reproduction_page FOLDER"""

import re
import sys
from pathlib import Path

from PIL import Image

from rational_reciprocity.paper.catalogue import FIGURES

PAGE = Path(__file__).parents[1] / "docs" / "reproduction.md"
IMAGES = PAGE.parent / "images" / "paper"
WIDTH = 1_065  # pixels: half of the print size
MAX_BYTES = 150_000


def shrink(source: Path, target: Path) -> None:
    image = Image.open(source).convert("RGB")
    image = image.resize((WIDTH, image.height * WIDTH // image.width), Image.Resampling.BOX)
    image.save(target, optimize=True)
    if target.stat().st_size > MAX_BYTES:  # only then, since a palette bands the colour maps
        image.quantize(256, Image.Quantize.FASTOCTREE).save(target, optimize=True)


def fill(page: str, name: str, text: str) -> str:
    """Replace what stands between the page's two markers of this name."""
    between = f"(?<=<!-- {name} -->\n).*(?=<!-- end of {name} -->)"
    return re.sub(between, lambda _: text, page, flags=re.DOTALL)


def main(folder: Path) -> None:
    table = folder / "claims.md"
    claims = table.read_text(encoding="utf-8") if table.exists() else ""
    if not claims.startswith("Full run"):
        sys.exit(f"{folder} holds no finished full run. Run: reciprocity reproduce --out {folder}")

    figures = ""
    for number, (_, title, caption) in FIGURES.items():
        name = f"figure{number}.png"
        shrink(folder / name, IMAGES / name)
        figures += f"### Figure {number}\n\n![{title}](images/paper/{name})\n\n"
        figures += f"**{title}.** {caption}\n\n"
    page = fill(PAGE.read_text(encoding="utf-8"), "claims", f"{claims}\n")
    PAGE.write_text(fill(page, "figures", figures), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
