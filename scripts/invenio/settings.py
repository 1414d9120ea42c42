"""The invenio.cfg of the InvenioRDM that run.sh starts. It names no server beyond loopback."""

import os

from invenio_app.config import APP_DEFAULT_SECURE_HEADERS as secure_headers

directory: str = os.environ["FOOTFALL_TEST_INVENIO_DIR"]
redis: str = os.environ["FOOTFALL_TEST_INVENIO_REDIS"]


class EmptyManifest:
    """Has an empty bundle of any name, so that pages render without the JavaScript build."""

    def load(self, _path: str) -> "EmptyManifest":
        return self

    def __getitem__(self, _bundle: str) -> str:
        return ""


SITE_UI_URL = os.environ["FOOTFALL_TEST_INVENIO"]
SITE_API_URL = SITE_UI_URL + "/api"
SECRET_KEY = "only for a test"
WSGI_PROXIES = 1
APP_DEFAULT_SECURE_HEADERS = secure_headers | {"force_https": False, "session_cookie_secure": False}
WEBPACKEXT_MANIFEST_LOADER = EmptyManifest
OAISERVER_ID_PREFIX = "repo.example"

SQLALCHEMY_DATABASE_URI = f"postgresql+psycopg2://invenio@/postgres?host={directory}/postgres&port=5432"
SEARCH_HOSTS = [{"host": "127.0.0.1", "port": int(os.environ["FOOTFALL_TEST_INVENIO_SEARCH_PORT"])}]
SEARCH_CLIENT_CONFIG = {"timeout": 120}
CACHE_REDIS_URL = redis + "/0"
ACCOUNTS_SESSION_REDIS_URL = redis + "/1"
CELERY_RESULT_BACKEND = redis + "/2"
RATELIMIT_STORAGE_URI = redis + "/3"
COMMUNITIES_IDENTITIES_CACHE_REDIS_URL = redis + "/4"
IIIF_CACHE_REDIS_URL = redis + "/5"
BROKER_URL = CELERY_BROKER_URL = redis + "/6"

# With no worker and no scheduler, the view and download events stay in their queues.
CELERY_TASK_ALWAYS_EAGER = True
RATELIMIT_ENABLED = False
DATACITE_ENABLED = False
MAIL_SUPPRESS_SEND = True
