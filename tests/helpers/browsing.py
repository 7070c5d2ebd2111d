"""What a user does in the app. Each action returns once the run of the script that it caused is drawn.

Put any other action that reruns the script in `with rerun(page):`. While a job is in progress the page
redraws by itself, so call `finish` before reading it, or else use `expect` on a locator's `.first`.
"""

import contextlib
import json

import pandas as pd
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from pages.ui.navigation import SECTIONS

A_RUN = 180_000  # milliseconds, with room for compiling the kernels
A_RERUN = 60_000
_PROTOCOL = {
    "rerun": BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    "byTimer": ClientState.IS_AUTO_RERUN_FIELD_NUMBER,
    "fragment": ClientState.FRAGMENT_ID_FIELD_NUMBER,
    "begun": ForwardMsg.NEW_SESSION_FIELD_NUMBER,
    "finished": ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    "fragmentOnly": ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY,
    "interrupted": ForwardMsg.FINISHED_EARLY_FOR_RERUN,
}
# Every tab runs this first. It listens on the app's socket, because the page itself does not show that a
# run was asked for, and React may draw the beginning and the end of a short run as one change.
WATCH_SCRIPT_RUNS = """(protocol => {
  function fields(bytes) {  // of a protocol buffer, by number
    const found = {};
    let at = 0;
    function varint() {
      for (let value = 0, scale = 1; ; scale *= 128) {
        const byte = bytes[at++];
        value += (byte & 127) * scale;
        if (!(byte & 128)) return value;
      }
    }
    while (at < bytes.length) {
      const tag = varint(), number = tag >> 3, type = tag & 7;
      if (type === 0) {
        found[number] = varint();
      } else {
        const length = type === 2 ? varint() : type === 1 ? 8 : 4;
        found[number] = bytes.subarray(at, at += length);
      }
    }
    return found;
  }

  // The user's requests are numbered: these are the last one sent, taken up, and drawn.
  const runs = window.scriptRuns = {asked: 0, begun: 0, drawn: 0, isRunning: false, isForFragment: false};
  runs.isSettled = request => runs.drawn >= Math.max(request, runs.asked) && !runs.isRunning
    && document.querySelector('[data-test-script-state=notRunning]') !== null
    && document.querySelector('[data-stale=true], [data-testid=stSkeleton]') === null;

  let starts = 0, answered = 0;
  function receive(event) {
    const message = fields(new Uint8Array(event.data));
    if (protocol.begun in message) {
      starts += 1;
      runs.isRunning = true;
      runs.begun = runs.asked;
    } else if (protocol.finished in message && message[protocol.finished] !== protocol.interrupted) {
      // A progress bar's redraw is no answer to a request for the whole page.
      if (message[protocol.finished] !== protocol.fragmentOnly || runs.isForFragment) answered = runs.begun;
      const start = starts;
      scheduler.postTask(() => {  // when React has nothing left to draw
        if (start === starts) Object.assign(runs, {drawn: answered, isRunning: false});
      }, {priority: 'background'});
    }
  }

  window.WebSocket = class extends WebSocket {
    constructor(...options) {
      // To a server that has forgotten the session, a tab comes back as if it named none.
      super(options[0], window.forgetsSession ? options[1].slice(0, 2) : options[1]);
      window.lastSocket = this;
      this.addEventListener('message', receive);
    }
    send(bytes) {
      const encoded = fields(new Uint8Array(bytes))[protocol.rerun], request = encoded && fields(encoded);
      if (request && !request[protocol.byTimer]) {
        runs.asked += 1;
        runs.isForFragment = request[protocol.fragment]?.length > 0;
      }
      super.send(bytes);
    }
  };
})(PROTOCOL)""".replace("PROTOCOL", json.dumps(_PROTOCOL))


def settle(page, request=1):
    """Wait until every request so far, and at least the `request`th, is answered and nothing is stale."""
    page.wait_for_function("n => scriptRuns.isSettled(n)", arg=request, polling=20, timeout=A_RERUN)


@contextlib.contextmanager
def rerun(page):
    """Wait for the run of the script that the block causes. It is an error if the block causes none."""
    settle(page)
    asked = page.evaluate("scriptRuns.asked")
    yield
    settle(page, asked + 1)


def finish(page):
    """Wait until the job in progress, if there is one, has ended and its result is drawn."""
    is_done = "() => scriptRuns.isSettled(1) && !document.querySelector('[data-testid=stProgress]')"
    page.wait_for_function(is_done, polling=50, timeout=A_RUN)


def visit(page, address):
    page.goto(address)
    settle(page, 2)  # the first run only asks for the tab's token


def outlive_the_session(page):
    """As after a long sleep: the connection drops, and the server has no session left to go on with."""
    asked = page.evaluate("scriptRuns.asked")
    page.evaluate("window.forgetsSession = true, window.lastSocket.close()")
    settle(page, asked + 2)


def reload(page):
    page.reload()
    settle(page, 2)


def click(locator):
    """On something that reruns the script."""
    with rerun(locator.page):
        locator.click()


def press(page, label):
    click(page.get_by_role("button", name=label, exact=True))


def upload(page, position, path):
    """`position` is that of an uploader on the Data page, or any uploader's label."""
    label = {0: "Portfolio returns", 1: "Factors and risk-free rate"}.get(position, position)
    with rerun(page):
        page.get_by_role("region", name=label).locator("input[type=file]").set_input_files(path)
        expect(page.get_by_test_id("stMain").get_by_text(path.name).first).to_be_visible()
        expect(page.get_by_test_id("stFileChip")).to_have_count(0)


def open_study(page, path):
    with rerun(page):
        region = page.get_by_role("region", name="Open a saved study")
        region.locator("input[type=file]").set_input_files(path)


def enter(page, label, text):
    field = page.locator(f'input[aria-label="{label}"]')
    with rerun(page):
        field.fill(text)
        field.press("Enter")


def open_list(box):
    # A scroll closes an open list, and the browser reports a scroll with the next frame.
    box.evaluate("""box => {
      box.scrollIntoView({block: 'center', behavior: 'instant'});
      return new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    }""")
    box.click()


def choose(page, label, option):
    with rerun(page):
        open_list(page.get_by_role("combobox", name=label, exact=True))
        page.get_by_role("option", name=option, exact=True).click()


def go_to(page, title):
    with rerun(page):
        if section := next(name for name, titles in SECTIONS.items() if title in titles):
            page.get_by_role("button", name=section, exact=True).click()
        page.get_by_role("menuitem" if section else "link", name=title, exact=True).click()
    expect(page.get_by_role("heading", name=title, exact=True).first).to_be_visible()


def remove(page, *choices):
    for choice in choices:
        button = page.locator(f'[aria-label="Remove {choice}"]')
        with rerun(page):
            button.click()
            page.evaluate("document.activeElement.blur()")  # now, since it moves the fields below
        expect(button).to_have_count(0)


def choose_the_papers(page):
    click(page.get_by_role("radio", name="The papers'"))


def keep_a_short_run(page):
    remove(page, "Stable", "Symmetric stable", "Fit", "Diagnostics", "Normality")


def run(page, then="Efficiency"):
    """From the Data page, which leads to the overview."""
    press(page, "Run")
    finish(page)
    expect(page.get_by_text("Every verdict is at")).to_be_attached()
    if then:
        go_to(page, then)


def resume_study(page, path):
    open_study(page, path)
    expect(page.get_by_text("Every verdict is at")).to_be_attached()


def fetch(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    settle(page)
    return started.value.path()


def download(page, label):
    return pd.read_csv(fetch(page, label))


def verdicts(page):
    """The overview's grid, as a list of rows of text, read at one moment."""
    rows = page.get_by_role("table", name="Verdicts by subperiod").first.evaluate(
        "grid => [...grid.querySelectorAll('tbody tr')].map(row => [...row.cells].map(td => td.innerText))"
    )
    return [[" ".join(cell.split()) for cell in row] for row in rows]
