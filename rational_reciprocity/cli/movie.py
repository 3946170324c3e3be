"""Write frames as a GIF with Pillow, or as an MP4 with ffmpeg."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

import matplotlib
from PIL import Image

FRAMES_PER_SECOND = 10
PAUSE_MS = 1_500  # A GIF shows its last frame for this long before it starts again.


def write_gif(frames: Iterable[Image.Image], path: Path) -> None:
    first, *rest = frames
    durations = [1000 // FRAMES_PER_SECOND] * len(rest) + [PAUSE_MS]
    options = {"duration": durations if rest else PAUSE_MS, "loop": 0, "optimize": True}
    first.save(path, "GIF", save_all=True, append_images=rest, **options)


def write_mp4(frames: Iterable[Image.Image], path: Path) -> None:
    """Pipe the frames to ffmpeg. Matplotlib's writer would redraw a whole network for each."""
    program = shutil.which(matplotlib.rcParams["animation.ffmpeg_path"])
    if not program:
        raise ValueError("An MP4 needs ffmpeg, which was not found. Install it, or record a .gif.")
    frames = iter(frames)
    first = next(frames)
    command = [program, "-loglevel", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", f"{first.width}x{first.height}", "-r", str(FRAMES_PER_SECOND), "-i", "-"]
    command += ["-vcodec", "h264", "-pix_fmt", "yuv420p", "-f", "mp4", str(path)]
    with tempfile.TemporaryFile() as errors:
        with (
            suppress(BrokenPipeError),  # If ffmpeg quits early, its reason is in `errors`.
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as ffmpeg,
        ):
            assert ffmpeg.stdin
            for frame in chain([first], frames):
                ffmpeg.stdin.write(frame.tobytes())
        if ffmpeg.wait():
            errors.seek(0)
            reason = " ".join(errors.read(500).decode(errors="replace").split())
            raise ValueError(f"ffmpeg cannot write an MP4 ({reason}). A .gif needs no ffmpeg.")


def check_ffmpeg() -> None:
    """Write a tiny MP4, since some builds of ffmpeg have no encoder for H.264."""
    with tempfile.TemporaryDirectory() as folder:
        write_mp4([Image.new("RGB", (64, 64))], Path(folder, "trial.mp4"))
