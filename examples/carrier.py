"""Write carrier.xlsx, the workbook of the tutorial: a made-up carrier with sixteen sites."""

from collections.abc import Sequence
from typing import Any

import xlsxwriter

SITES = [
    ("Site", "Lat", "Lon", "Weight", "Cost", "Capacity", "Region"),
    ("Lisbon", 38.7, -9.1, 52_000, 140_000, 260_000, "West"),
    ("Porto", 41.2, -8.6, 31_000, 110_000, 180_000, "West"),
    ("Vigo", 42.2, -8.7, 8_000, 80_000, 120_000, "West"),
    ("Badajoz", 38.9, -7.0, 4_000, 70_000, 120_000, "West"),
    ("Oviedo", 43.4, -5.8, 7_000, 85_000, 120_000, "North"),
    ("Bilbao", 43.3, -2.9, 21_000, 120_000, 180_000, "North"),
    ("Valladolid", 41.7, -4.7, 9_000, 75_000, 180_000, "North"),
    ("Madrid", 40.4, -3.7, 96_000, 190_000, 320_000, "North"),
    ("Zaragoza", 41.6, -0.9, 17_000, 95_000, 260_000, "East"),
    ("Barcelona", 41.4, 2.2, 78_000, 170_000, 260_000, "East"),
    ("Valencia", 39.5, -0.4, 35_000, 125_000, 260_000, "East"),
    ("Palma", 39.6, 2.7, 11_000, 130_000, 60_000, "East"),
    ("Murcia", 38.0, -1.1, 14_000, 90_000, 120_000, "South"),
    ("Granada", 37.2, -3.6, 10_000, 78_000, 180_000, "South"),
    ("Malaga", 36.7, -4.4, 19_000, 105_000, 120_000, "South"),
    ("Seville", 37.4, -6.0, 28_000, 115_000, 180_000, "South"),
]
LINKS = [
    ("From", "To", "Length (km)"),
    ("Lisbon", "Porto", 315),
    ("Porto", "Vigo", 140),
    ("Vigo", "Oviedo", 330),
    ("Oviedo", "Bilbao", 280),
    ("Oviedo", "Valladolid", 245),
    ("Porto", "Valladolid", 380),
    ("Valladolid", "Madrid", 195),
    ("Bilbao", "Zaragoza", 295),
    ("Madrid", "Zaragoza", 310),
    ("Zaragoza", "Barcelona", 300),
    ("Barcelona", "Valencia", 350),
    ("Barcelona", "Palma", 240),
    ("Madrid", "Valencia", 355),
    ("Valencia", "Murcia", 220),
    ("Murcia", "Granada", 275),
    ("Madrid", "Granada", 415),
    ("Granada", "Malaga", 120),
    ("Malaga", "Seville", 200),
    ("Seville", "Badajoz", 215),
    ("Lisbon", "Badajoz", 225),
    ("Badajoz", "Madrid", 395),
]
DUCTS = [
    ("Duct", "From", "To"),
    ("Madrid east", "Madrid", "Zaragoza"),
    ("Madrid east", "Madrid", "Valencia"),
    ("Douro bridge", "Lisbon", "Porto"),
    ("Douro bridge", "Porto", "Valladolid"),
]
OFFERS = [
    ("From", "To", "Price"),
    ("Valencia", "Palma", 640_000),
    ("Murcia", "Palma", 910_000),
    ("Bilbao", "Valladolid", 280_000),
    ("Zaragoza", "Valencia", 310_000),
    ("Seville", "Granada", 250_000),
    ("Lisbon", "Seville", 420_000),
]

sheets: dict[str, Sequence[Sequence[Any]]] = {
    "Links": LINKS,
    "Sites": SITES,
    "Ducts": DUCTS,
    "Offers": OFFERS,
}
with xlsxwriter.Workbook("carrier.xlsx") as book:
    for title, rows in sheets.items():
        sheet = book.add_worksheet(title)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
print("Wrote carrier.xlsx")
