"""What the embedded server adds to Argilla's page, in Chromium on a phone-sized window, in Chinese."""

import pytest
from playwright.sync_api import expect

from medcurate import Corpus, Record
from medcurate.ui.review import exchange
from medcurate.ui.review.reviewers import add_reviewer
from medcurate.ui.review.server import EmbeddedServer
from support.argilla import sign_in
from support.browser import WAIT_MILLISECONDS, browser, new_page  # noqa: F401
from support.review import dialogue, kept, prepare

LONG = "术前需要禁食，以免麻醉时胃内容物反流进入气道，护士会在前一晚再次提醒。" * 8
DOSES = [
    Record.qa("呋塞米每天用多少？", f"{LONG}每天{dose}毫克。", id=f"d{dose}", meta={"score": 1}) for dose in (40, 400)
]
VISITS = [
    dialogue(f"{name}疼怎么办？", "吃五十毫克。", "多久一次？", f"{name}{LONG}", id=name) for name in ("头", "腿", "腰")
]


@pytest.fixture(scope="module")
def served(tmp_path_factory, browser):  # noqa: F811
    expect.set_options(timeout=WAIT_MILLISECONDS)
    folder = tmp_path_factory.mktemp("served")
    with pytest.MonkeyPatch.context() as patch, Corpus(folder) as corpus, new_page(browser, 390, 760) as page:
        patch.delenv("ARGILLA_API_URL", raising=False)
        prepare(corpus, [*DOSES, *VISITS], {"passes": [{"dedup": {"methods": ["exact", "near"]}}, "given"]})
        server = EmbeddedServer(folder, port=0)
        with server as login:
            server.port = int(login.url.rpartition(":")[2])
            exchange.send(corpus)
            sign_in(page, login.url, "li", add_reviewer(corpus, "li", "long enough").password)
            page.get_by_text("duplicate-zh").wait_for()
            yield corpus, server, page, login.url


def open_queue(page, url, name):
    page.goto(url)
    page.get_by_text(name).click()
    expect(page.locator(".button--submit")).to_contain_text("提交")


def test_look_alikes_stand_side_by_side_under_their_difference(served):
    _, _, page, url = served
    open_queue(page, url, "duplicate-zh")
    marks = page.locator(".record__content mark")
    expect(marks).to_have_text(["40", "400", "40", "400"])
    expect(marks.nth(1)).to_be_in_viewport()
    left, right = (cell.bounding_box() for cell in page.locator(".record__content th").all())
    assert left["y"] == right["y"] and right["x"] + right["width"] <= 390


def test_a_dialogue_is_corrected_turn_by_turn_and_a_stopped_server_loses_nothing(served):
    corpus, server, page, url = served
    open_queue(page, url, "quality-zh-up-to-8-turns")
    alert, record, names = page.locator("#medcurate-alert"), page.locator(".record__content"), []

    def box(name):
        return page.get_by_label(f"Question: {name}").locator("[contenteditable]")

    def begin(verdict):
        names.append(next(visit.id for visit in VISITS if visit.texts[0] in record.inner_text()))
        page.locator(f"label[for=verdict_{verdict}]").click()

    def is_followed_by_the_next():
        expect(record).not_to_contain_text(f"{names[-1]}疼")
        expect(record.get_by_text("1. 用户")).to_be_in_viewport()

    expect(page.locator("[aria-label^='Question: turn_']:visible")).to_have_count(4)
    begin("correct")
    page.keyboard.press("Enter")
    page.keyboard.press("Backspace")
    box("comment").fill("应为五毫克")
    page.locator(".button--submit").click()
    expect(alert).to_contain_text("备注不会改动内容")
    assert not any("responses" in each.partition("?")[0] for each in page.requests)
    box("turn_2").fill("吃五毫克。")
    page.locator(".button--submit").click()
    is_followed_by_the_next()

    server.stop()
    begin("accept")
    page.locator(".button--submit").click()
    expect(alert).to_contain_text("尚未保存")
    expect(record).to_contain_text(f"{names[-1]}疼")
    server.start()
    is_followed_by_the_next()
    expect(alert).to_have_count(0)

    begin("accept")
    add_reviewer(corpus, "li", "another secret")
    page.locator(".button--submit").click()
    expect(alert).to_contain_text("登录已失效")
    sign_in(page, url, "li", "another secret")
    expect(alert).to_contain_text("now been saved")

    assert exchange.pull(corpus).answers == 3
    assert [kept(corpus)[name][1] for name in names] == ["吃五毫克。", "吃五十毫克。", "吃五十毫克。"]
    assert kept(corpus)[names[0]][3].endswith(LONG)
