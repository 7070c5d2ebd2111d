"""Generated stock files in CRSP's layouts, and the portfolios that they should give, computed row by row."""

from collections import defaultdict

import numpy as np
import pandas as pd

# One code from each end of every industry's list in Table 5 of the 2003 paper, and some that are in none.
SIC = {
    "Petroleum": (1311, 2911),
    "Finance and real estate": (6021, 6999),
    "Consumer durables": (2511, 5731),
    "Basic industries": (1040, 3312),
    "Food and tobacco": (111, 5411),
    "Construction": (1521, 5211),
    "Capital goods": (3411, 3841),
    "Transportation": (4011, 4724),
    "Utilities": (4612, 4911),
    "Textile and trade": (2211, 5912),
    "Services": (7200, 8999),
    "Leisure": (2711, 7990),
    None: (3944, 9999, 0, "Z"),
}


def stocks(count=150, months=30, seed=0):
    """A record for each stock and month, with late listings, holes, missing values and delistings."""
    generator = np.random.default_rng(seed)
    codes = [(name, code) for name, listed in SIC.items() for code in listed]
    days = pd.date_range("2005-01-01", periods=months, freq="BME")
    market = generator.normal(0.008, 0.04, months)
    records = []
    for stock in range(count):
        industry, sic = codes[stock % len(codes)]
        is_core = stock < len(codes)  # so that no industry is ever empty
        first = 0 if is_core else generator.integers(0, months // 3)
        last = months if is_core or stock % 3 else generator.integers(months // 2, months)
        fixed = {"id": 10001 + 523 * stock, "industry": industry, "sic": sic}
        fixed |= {"common": is_core or stock % 7 > 0, "exchange": 1 if is_core else 1 + stock % 5 % 3}
        price, shares = generator.uniform(5, 80), generator.integers(500, 90_000)
        for month in range(first, last):
            change = round(market[month] + generator.normal(0, 0.06), 6)
            price, luck = round(price * (1 + change), 3), 1 if is_core else generator.random()
            record = fixed | {"month": month, "day": days[month], "ret": change, "price": price}
            record |= {"shares": shares, "dlret": None, "vwretd": round(market[month], 6)}
            if month == first or luck < 0.03:
                record["ret"] = None
            if 0.03 < luck < 0.06:
                record["price"] = None
            if month == last - 1 < months - 1:
                record |= {"dlret": round(generator.uniform(-0.9, 0.1), 6), "price": None}
                record["ret"] = record["ret"] if stock % 2 else None
            if not 0.06 < luck < 0.08:
                records.append(record)
    return records


def total_return(record, delisting=True):
    parts = [part for part in (record["ret"], record["dlret"] if delisting else None) if part is not None]
    return np.prod([1 + part for part in parts]) - 1 if parts else None


def expected(records, weighting="value", exchanges=(1,), common=True, delisting=True):
    earlier = {(record["id"], record["month"] + 1): record for record in records}
    members = defaultdict(list)
    for record in records:
        before, change = earlier.get((record["id"], record["month"])), total_return(record, delisting)
        if change is None or record["exchange"] not in exchanges or (common and not record["common"]):
            continue
        if weighting == "value" and (before is None or before["price"] is None):
            continue
        weight = before["price"] * before["shares"] if weighting == "value" else 1
        for name in filter(None, (record["industry"], "Market")):
            members[record["day"].to_period("M"), name].append((change, weight))
    means = {
        key: np.average([r for r, _ in held], weights=[w for _, w in held]) for key, held in members.items()
    }
    return pd.Series(means).unstack()[[*filter(None, SIC), "Market"]].rename_axis("date")


def legacy(records, date="%Y%m%d"):
    marks = ["C", "B", "-66.0", "-77.0", "-88", "-99.0", "", "-44.0", "-55.0"]
    rows = [
        {
            "PERMNO": r["id"],
            "date": r["day"].strftime(date).upper(),
            "SHRCD": 10 + n % 2 if r["common"] else 31,
            "EXCHCD": r["exchange"],
            "SICCD": str(r["sic"]),
            "TICKER": f"T{r['id']}",
            "PRC": (r["price"] or 0) * (-1 if n % 4 == 0 else 1),
            "RET": marks[n % 9] if r["ret"] is None else f"{r['ret']:.6f}",
            "SHROUT": r["shares"],
            "DLRET": ["", "", "", "S", "-55.0"][n % 5] if r["dlret"] is None else f"{r['dlret']:.6f}",
            "vwretd": r["vwretd"],
        }
        for n, r in enumerate(records)
    ]
    return pd.DataFrame(rows)


def ciz(records):
    """Here a delisting row has lost its codes, and every fiftieth row comes twice."""
    earlier = {(record["id"], record["month"] + 1): record for record in records}
    rows = []
    for n, r in enumerate(records):
        before = earlier.get((r["id"], r["month"]))
        is_gone = r["dlret"] is not None and before is not None
        row = {
            "PERMNO": r["id"],
            "MthCalDt": r["day"].strftime("%Y-%m-%d"),
            "PrimaryExch": "X" if is_gone else " NAQ"[r["exchange"]],
            "SecurityType": "N/A" if is_gone else "EQTY",
            "ShareType": "N/A" if is_gone else "NS" if r["common"] else "AD",
            "SICCD": 0 if is_gone or r["sic"] == "Z" else r["sic"],
            "MthPrc": r["price"],
            "MthCap": r["price"] and r["price"] * r["shares"],
            "MthPrevCap": before and before["price"] and before["price"] * before["shares"],
            "MthRet": total_return(r),
            "ShrOut": r["shares"],
        }
        rows += [row] * (1 + (n % 50 == 0))
    return pd.DataFrame(rows)
