"""The results that the four papers publish. docs/papers.md names the papers."""

from typing import NamedTuple

from benchmarks.library import ENTRIES, LAWRENCE


class Published(NamedTuple):
    best: int
    mean: float | None = None
    median: float | None = None
    generations: int | None = None


def _wang_li(*results: tuple[int, float]) -> dict[str, Published]:
    generations = {"la01": 50, "la06": 50, "la11": 50, "la16": 5000, "la21": 10_000}
    return {
        name: Published(best, mean, generations=count)
        for (name, count), (best, mean) in zip(generations.items(), results, strict=True)
    }


def _survey(ft10: int, ft20: int) -> dict[str, Published]:
    return {"ft10": Published(ft10), "ft20": Published(ft20)}


# Raeesi and Kobti's Table 4. On Lawrence's other 26 instances their best is the optimum. Table 3 has the medians.
_TABLE_4 = {
    **{"la20": 902, "la21": 1048, "la22": 932, "la24": 943, "la25": 983, "la26": 1218, "la27": 1264},
    **{"la28": 1219, "la29": 1182, "la36": 1274, "la37": 1415, "la38": 1202, "la39": 1240, "la40": 1228},
}
_MEDIANS = {"la02": 655, "la20": 907, "la40": 1234}
# Oliveira, Dias and Pereira's Table 4, from the first population that knows the tails.
_RANDOM_KEYS = {
    **{"ft10": (940, 949.3), "la02": (662, 662), "la19": (848, 854.8), "la21": (1118, 1132), "la24": (1009, 1017.5)},
    **{"la25": (1010, 1029.5), "la27": (1413, 1418.5), "la29": (1292, 1311), "la30": (1434, 1447.7)},
    **{"la36": (1289, 1314.7), "la37": (1492, 1505), "la38": (1288, 1304.8), "la39": (1329, 1338.7)},
    "la40": (1311, 1325.7),
}
# The survey's Table 3.
_TOUGH = {
    **{"abz7": (678, 692.5), "abz8": (686, 703.1), "abz9": (697, 719.6), "la21": (1046, 1049.9), "la24": (935, 938.8)},
    **{"la25": (977, 979.6), "la27": (1235, 1253.6), "la29": (1166, 1181.9), "la38": (1196, 1198.4)},
    "la40": (1224, 1227.9),
}

FIGURES: dict[str, dict[str, Published]] = {
    "ga": _wang_li((667, 673.4), (926, 936), (1222, 1236), (960, 976.6), (1147, 1154)),
    "cultural_ga": _wang_li((666, 666.9), (926, 926), (1222, 1222), (945, 948.1), (1051, 1078)),
    "mp_cultural": {
        name: Published(_TABLE_4.get(name, ENTRIES[name].best_known), median=_MEDIANS.get(name)) for name in LAWRENCE
    },
    "random_key_ga": {name: Published(best, mean, generations=5000) for name, (best, mean) in _RANDOM_KEYS.items()},
    "binary_ga": _survey(965, 1215),
    "sxx_ga": _survey(930, 1178),
    "permutation_ga": _survey(936, 1181),
    "gt_ga": _survey(930, 1184),
    "priority_rule_ga": _survey(960, 1249),
    "shifting_bottleneck_ga": _survey(938, 1178),
    "diffusion_ga": _survey(930, 1165),
    "msxf_ga": _survey(930, 1165) | {name: Published(best, mean) for name, (best, mean) in _TOUGH.items()},
}
