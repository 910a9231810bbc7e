"""What each further kilometre of fibre buys, for the controllers of a plan."""

import fastplace as fp

net = fp.read("sndlib/cost266", lengths="geo")
at = ["London", "Berlin", "Bordeaux", "Budapest", "Rome"]
curve = fp.reinforce(net, at=at, attack_size=3, new_links="1000km", budget="0..5000")
for row in curve.front:
    links = ", ".join(str(each["link"]) for each in row["new_links"])
    print(f"{row['cost']:7,.0f} km  {row['value']} survivors  {row['status']}  {links}")
