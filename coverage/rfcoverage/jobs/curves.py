"""The job of `rfcoverage curves`: loss against distance, for a family of heights."""

from typing import Any

import numpy as np

from rfcoverage.errors import OptionError
from rfcoverage.export.staging import check_can_write, staged
from rfcoverage.export.tables import write_csv
from rfcoverage.models.line_of_sight import free_space_db
from rfcoverage.models.registry import model_class
from rfcoverage.models.tn101.attenuation import FREE_SPACE_CONSTANT_DB
from rfcoverage.option_values import checked, pick
from rfcoverage.options import CURVES, MODEL_DETAILS, POLARIZATION, without_required_out

_POINTS = 301


def curves(**options: Any) -> list[dict[str, float]]:
    """A row of basic losses for each distance. With `out`, also writes curves.csv and curves.png there."""
    given = checked(options, without_required_out(CURVES))
    kind, frequency_mhz = model_class(given["model"]), given["frequency_mhz"]
    conditions = pick(given, (*MODEL_DETAILS, POLARIZATION))
    models = {
        height: kind(frequency_mhz, given["tx_height_m"], height, **conditions) for height in given["rx_height_m"]
    }
    for name in ("from_km", "to_km"):
        kind.check("distance_km", given[name], name)
    if given["from_km"] >= given["to_km"]:
        raise OptionError("to_km", "it is not beyond --from-km. Raise it.")
    if given["out"]:
        check_can_write(given["out"], ["curves.csv", "curves.png"], given["overwrite"])
    rows = [
        {"distance_km": d, "free_space_db": free_space_db(frequency_mhz / 1000, d, FREE_SPACE_CONSTANT_DB)}
        | {f"rx_{height:g}_m_db": model.explain_distance(d)["basic_loss_db"] for height, model in models.items()}
        for d in np.geomspace(given["from_km"], given["to_km"], _POINTS).tolist()
    ]
    if given["out"]:
        from rfcoverage.export.charts import curves_figure
        from rfcoverage.export.preview import save

        used = next(iter(models.values())).settings
        details = [used[name] for name in ("ground", "polarization") if name in used]
        details += [f"Δh {used['delta_h_m']:g} m"] if "delta_h_m" in used else []
        title = f"{kind.name}: {frequency_mhz:g} MHz, transmitter at {given['tx_height_m']:g} m, {', '.join(details)}"
        with staged(given["out"], given["overwrite"]) as folder:
            write_csv(folder / "curves.csv", rows)
            save(
                curves_figure(np.array([list(row.values()) for row in rows]), list(models), title),
                folder / "curves.png",
            )
    return rows
