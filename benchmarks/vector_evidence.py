"""Count the floating-point instructions of each width in the assembly of the sweep's loops."""

import os
import re
import sys
import tempfile
from collections import Counter

with tempfile.TemporaryDirectory() as empty_cache:  # numba keeps no assembly of a kernel that it loads from disk
    os.environ["RFCOVERAGE_CACHE"] = empty_cache
    import numpy as np

    from rfcoverage.models.p1812 import loss
    from rfcoverage.models.p1812.model import P1812
    from rfcoverage.models.paths import PathResults
    from rfcoverage.sweeps import bullington

    results = PathResults(*np.zeros((len(PathResults._fields), 8), np.float32))
    tables, link = loss.new_loss_tables(np.float32), P1812(600, 40, 1.5).link
    loss.finish_losses(tables, 8, link, loss.begin_losses(tables, 8, link), results, 0)
    bullington.compile_sweep()

LOOPS = (
    *("diffraction_loop", "ducting_loop", "blending_loop", "_interpolate_in_hand", "find_own_obstacles"),
    *("_fill_geometry", "_fill_diffraction"),
)
WIDTHS = {"zmm": "512 bits", "ymm": "256 bits", "xmm": "128 bits"}
entries = loss.begin_losses, loss.finish_losses, bullington._sweep
assembly = "".join(entry.inspect_asm(entry.signatures[0]) for entry in entries)
for loop in LOOPS:
    text = re.search(rf"^_ZN\w*?\d{loop}B[^\n]*:$.*?^\.Lfunc_end", assembly, re.MULTILINE | re.DOTALL)[0]
    packed = re.findall(r"^\s*v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d*)p([sd])\s.*([xyz]mm)", text, re.MULTILINE)
    if not packed:
        sys.exit(f"{loop} has no packed x86 arithmetic.")
    counts = Counter(f"{'single' if kind == 's' else 'double'} at {WIDTHS[register]}" for kind, register in packed)
    print(f"  {loop}: {', '.join(f'{count} {name}' for name, count in counts.most_common())}")
