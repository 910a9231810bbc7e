"""The networks that come with the `topohub` package."""

import re
from pathlib import Path


def topohub_names() -> list[str]:
    import topohub

    folder = Path(topohub.__file__).parent / "data"
    return sorted(path.relative_to(folder).as_posix()[:-5] for path in folder.rglob("*.json"))


def topohub_file(name: str) -> Path | None:
    """Return the file of a TopoHub network. topohub.get would decode it by the locale."""
    import topohub

    path = Path(topohub.__file__).parent / "data" / f"{name}.json"
    return (
        path if re.fullmatch(r"[\w-]{1,99}(/[\w-]{1,99}){1,3}", name) and path.is_file() else None
    )
