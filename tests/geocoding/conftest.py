from importlib.util import find_spec

import pytest

from mdvrp_xl.system import cache
from tests.outside import require


@pytest.fixture(scope="module", autouse=True)
def own_cache(tmp_path_factory):
    require(find_spec("osmium") and find_spec("rapidfuzz"), "the maps extra is not installed")
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "root", lambda: folder)
        yield folder
