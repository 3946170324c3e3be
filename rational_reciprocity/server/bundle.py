"""Join the files under frontend/ into the one Vue template that a widget takes.

Each .js and .vue file is a CommonJS module, which the others `require` by the file's stem.
They can also call `parts(...names)`, which requires several for a Vue component's `components`.
"""

import json
import re
from functools import cache
from pathlib import Path

_FRONTEND = Path(__file__).parent / "frontend"
_COMPONENT = re.compile(r"<template>(.*)</template>\s*<script>(.*)</script>", re.DOTALL)
_TEMPLATE = """
<template><component :is="content" ref="content" v-bind="inputs" /></template>
<script>
const factories = {%s};
const loaded = {};
function require(name) {
  if (!(name in loaded)) factories[name]((loaded[name] = {}));
  return loaded[name].exports;
}
const parts = (...names) => Object.fromEntries(names.map((name) => [name, require(name)]));
module.exports = require(%s);
</script>
<style id="rational-reciprocity">%s</style>
"""


@cache
def template(entry: str) -> str:
    """The template whose root is the module `entry`."""
    paths = sorted([*_FRONTEND.glob("*.js"), *_FRONTEND.glob("components/*.vue")])
    modules = ",".join(f"{path.stem}(module) {{\n{_script(path)}\n}}" for path in paths)
    styles = "".join(path.read_text("utf-8") for path in sorted(_FRONTEND.glob("styles/*.css")))
    return _TEMPLATE % (modules, json.dumps(entry), styles)


def _script(path: Path) -> str:
    """A file's JavaScript. The markup of a .vue file becomes the `template` that it exports."""
    text = path.read_text("utf-8")
    if component := _COMPONENT.match(text):
        markup, script = component.groups()
        return f"{script}\nmodule.exports.template = {json.dumps(markup.strip())};"
    return text
