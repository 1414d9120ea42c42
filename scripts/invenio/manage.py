"""Works on the InvenioRDM of run.sh, and prints JSON.

manage.py deposit   fills the empty instance, and prints the release and the records' ids
manage.py events    takes Invenio's own view and download events from their queues
"""

import io
import json
import sys
from importlib.metadata import version
from pathlib import Path

from flask import current_app
from invenio_access.permissions import system_identity
from invenio_app.factory import create_api
from invenio_db import db
from invenio_files_rest.models import Location
from invenio_queues.proxies import current_queues
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_search import current_search, current_search_client
from invenio_stats.proxies import current_stats
from invenio_vocabularies.proxies import current_service as vocabularies
from PIL import Image

# The title of each record, who may read its files, and their names.
DEPOSITS: list[tuple[str, str, list[str]]] = [
    ("Tides", "public", ["tides.pdf"]),
    ("Soils", "public", ["Böden und Wasser.pdf", "samples.csv"]),
    ("Map", "public", ["map.png"]),
    ("Interviews", "restricted", ["interviews.pdf"]),
]


def set_up() -> None:
    """Creates the tables, indices, queues and the one resource type that a deposit needs."""
    db.create_all()
    db.session.add(Location(name="local", uri=str(Path(current_app.instance_path, "files")), default=True))
    db.session.commit()
    list(current_search.create())
    list(current_search.put_templates())
    current_queues.declare()
    vocabularies.create_type(system_identity, "resourcetypes", "rsrct")
    article = {
        "id": "publication-article",
        "type": "resourcetypes",
        "title": {"en": "Journal article"},
        "tags": ["depositable"],
        "props": {
            "type": "publication",
            "subtype": "publication-article",
            "csl": "article-journal",
            "datacite_general": "JournalArticle",
            "datacite_type": "",
            "eurepo": "info:eu-repo/semantics/article",
            "schema.org": "https://schema.org/ScholarlyArticle",
        },
    }
    vocabularies.create(system_identity, article)
    current_search_client.indices.refresh()


def content_of(name: str) -> bytes:
    """Returns a real image, which Invenio scales for its preview, or filler for a file that it does not open."""
    if not name.endswith(".png"):
        return b"filler\n" * 9000
    image = io.BytesIO()
    Image.linear_gradient("L").save(image, "PNG")
    return image.getvalue()


def publish(title: str, access: str, names: list[str]) -> str:
    """Publishes a record and returns its id."""
    record = {
        "access": {"record": "public", "files": access},
        "files": {"enabled": True},
        "metadata": {
            "title": title,
            "publication_date": "2024-05-01",
            "publisher": "Example University",
            "resource_type": {"id": "publication-article"},
            "creators": [{"person_or_org": {"type": "organizational", "name": "Example University"}}],
        },
    }
    draft = records.create(system_identity, record)
    for name in names:
        content = content_of(name)
        records.draft_files.init_files(system_identity, draft.id, [{"key": name}])
        records.draft_files.set_file_content(system_identity, draft.id, name, io.BytesIO(content), len(content))
        records.draft_files.commit_file(system_identity, draft.id, name)
    return records.publish(system_identity, draft.id).id


def deposit() -> None:
    set_up()
    ids = {title: publish(title, access, names) for title, access, names in DEPOSITS}
    current_search_client.indices.refresh()
    print(json.dumps({"release": version("invenio-app-rdm"), "ids": ids}))


def events() -> None:
    views = list(current_stats.consume("record-view"))
    downloads = list(current_stats.consume("file-download"))
    print(json.dumps({"views": views, "downloads": downloads}))


if __name__ == "__main__":
    commands = {"deposit": deposit, "events": events}
    if len(sys.argv) != 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    with create_api().app_context():
        commands[sys.argv[1]]()
