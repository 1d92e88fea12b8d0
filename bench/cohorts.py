"""80 overlapping cohorts of a year from rating actions, in pandas without a loop over rows."""

import numpy as np
import pandas as pd
import peer

SYMBOLS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC/C", "D", "NR"]
GRADES, DEFAULT, STATES = 7, 7, 9
GRID = pd.date_range("2000-01-01", "2020-10-01", freq="QS")


def cohorts(actions: pd.DataFrame) -> np.ndarray:
    """The counts by cohort, outcome and grade. Obligors and states are numbered from 0."""
    actions = actions.sort_values("date", kind="stable")
    actions = actions.assign(quarter=GRID.searchsorted(actions["date"]))
    shape = (len(GRID) + 1, actions["obligor"].max() + 1)

    last = actions.drop_duplicates(["obligor", "quarter"], keep="last")
    held = np.full(shape, np.nan, dtype=np.float32)
    held[last["quarter"], last["obligor"]] = last["state"]
    state = pd.DataFrame(held[:-1]).ffill().fillna(STATES - 1).to_numpy(np.int8)

    defaults = actions[actions["state"] == DEFAULT]
    defaulted = np.zeros(shape, dtype=np.int8)
    defaulted[defaults["quarter"], defaults["obligor"]] = 1
    so_far = defaulted[:-1].cumsum(axis=0, dtype=np.int8)

    cell = np.where(so_far[4:] > so_far[:-4], DEFAULT, state[4:]) * STATES + state[:-4]
    counts = np.array([np.bincount(cohort, minlength=STATES**2) for cohort in cell])
    return counts.reshape(-1, STATES, STATES)[:, :, :GRADES].ravel()


def numbered(text: pd.DataFrame) -> pd.DataFrame:
    return text.assign(
        obligor=pd.factorize(text["obligor"])[0],
        state=pd.Categorical(text["state"], categories=SYMBOLS).codes,
    )


peer.name("pandas")
table = pd.DataFrame(
    {
        "obligor": peer.matrix("obligor").ravel().astype(np.int32),
        "date": pd.to_datetime(peer.matrix("day").ravel().astype(np.int64), unit="D"),
        "state": peer.matrix("state").ravel().astype(np.int8),
    }
)
if peer.case == "cohorts":
    peer.answer("counts", peer.time(lambda: cohorts(table)))
else:
    table = table.assign(obligor=table["obligor"].astype(str), state=np.take(SYMBOLS, table["state"]))
    peer.answer("counts", peer.time(lambda: cohorts(numbered(table))))
