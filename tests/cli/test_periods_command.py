from pathlib import Path

import pandas as pd
import pytest

SHORT = "--chains 1 --warmup 30 --draws 20 --sampler hmc --no-progress"


@pytest.fixture
def panel(cigam):
    edges = pd.read_csv("edges.csv")
    years = {2020: edges[:150], 2021: edges[:200], 2022: edges[:100]}
    rows = [part.assign(date=f"{year}-03-01") for year, part in years.items()]
    pd.concat(rows).to_csv("panel.csv", index=False)


def test_one_command_writes_it_all_survives_a_bad_period_and_resumes(cigam, panel):
    Path("o/fits").mkdir(parents=True)
    Path("o/fits/2022.nc").write_text("someone's notes")
    line = f"rank panel.csv --by date --every year --out o {SHORT}"
    code, out, _ = cigam(line)
    assert code == 1 and "3 periods, 2020 to 2022" in out
    assert {path.name for path in Path("o").iterdir()} == {
        *("report.html", "periods.csv", "ranking.csv", "moves.csv", "core_size.csv", "fits"),
        *("positions.png", "membership.png", "core_size.png"),
    }
    ranking = pd.read_csv("o/ranking.csv", index_col=["node", "period"])
    assert ranking.loc["Valjean"].index.tolist() == [2020, 2021]

    cigam(line)
    assert pd.read_csv("o/periods.csv")["status"].tolist() == ["skipped", "skipped", "failed"]
    assert pd.read_csv("o/ranking.csv", index_col=["node", "period"]).equals(ranking)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--every year", "without --by"),
        ("--by week", "date"),
        ("--by date --checkpoint c", "--out"),
    ],
)
def test_a_bad_request_writes_nothing(cigam, panel, flags, said):
    code, _, error = cigam(f"rank panel.csv --out o {flags}")
    assert code == 2 and said in error and not Path("o").exists()


def test_each_side_gets_its_own_files_and_an_emptied_period_costs_only_itself(cigam):
    rows = [f"{plant},{bee},2020" for plant in "abcd" for bee in "wxyz" if plant + bee != "dz"]
    Path("visits.csv").write_text("\n".join(["plant,bee,year", *rows, "a,w,2021", "b,w,2021"]))
    code, out, _ = cigam(f"rank visits.csv --two-mode --by year --k-core 2 --out o {SHORT}")
    assert code == 1 and "2021: " in out
    assert all(Path("o", name).exists() for name in ("positions-plant.png", "moves-bee.csv"))


def test_the_order_of_periods_is_shown_and_can_be_given(cigam):
    rows = [f"{a},{b},{wave}" for wave in ("post", "pre") for a, b in ("ab", "ac", "bc", "ad")]
    Path("waves.csv").write_text("\n".join(["from,to,wave", *rows]))
    _, out, said = cigam(f"rank waves.csv --by wave --out o {SHORT}")
    assert "post to pre" in out and "'post', 'pre'. If it is wrong, list them in --order" in said
    _, out, said = cigam(f"rank waves.csv --by wave --order pre,post --out o {SHORT}")
    assert "pre to post" in out and "--order" not in said
