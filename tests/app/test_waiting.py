"""The waiting that the other browser tests rely on, in real Chromium."""

from browsing import enter


def test_an_action_waits_for_a_run_that_begins_late(app):
    app.evaluate("""() => {
      const socket = Object.getPrototypeOf(WebSocket.prototype), send = socket.send;
      socket.send = function (bytes) { setTimeout(send.bind(this), 1000, bytes.slice()); };
    }""")
    enter(app, "To", "1985-12")
    assert "12 portfolios, 2 subperiods" in app.get_by_test_id("stSidebar").inner_text()  # read only once
