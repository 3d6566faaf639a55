import socket
import threading
import time

import pytest

from rfmeas_drivers import LinkError, LinkTimeoutError, ReplyError, connect
from rfmeas_drivers.link import backend, raw_socket, visa
from support.leaks import leaks
from support.peers import METER, peer


@pytest.fixture(params=["direct", "fallback"])
def either_path(request, monkeypatch):
    """With pyvisa-py's insides as we know them, and as if they had changed."""
    if request.param == "fallback":
        monkeypatch.setattr(backend, "_interface", lambda resource: None)


def hang_up(connection):
    connection.shutdown(socket.SHUT_RDWR)


def test_a_late_reply_never_answers_a_later_query(either_path):
    given_up, sent = threading.Event(), threading.Event()

    def answer(line, connection):
        if line == "SLOW?":
            given_up.wait(10)
            sent.set()
        return f"to {line}\n".encode()

    with peer(answer) as address, connect(address, timeout_s=0.3) as instrument:
        with pytest.raises(LinkTimeoutError, match="SLOW"):
            instrument.query("SLOW?")
        given_up.set()
        sent.wait(10)
        assert instrument.query("NEXT?") == "to NEXT?"


def test_a_late_reply_on_the_next_connection_is_not_taken_either(either_path):
    held = []

    def answer(line, connection):
        if line == "SLOW?":
            held.append(b"late\n")
            return None
        return (held.pop() if held else b"") + (METER if line == "*IDN?" else b"fresh\n")

    with peer(answer, identity=None) as address, connect(address, timeout_s=0.3) as instrument:
        with pytest.raises(LinkTimeoutError):
            instrument.query("SLOW?")
        with pytest.raises(ReplyError):
            instrument.query("NEXT?")
        assert instrument.query("NEXT?") == "fresh"


def test_a_query_sent_as_a_command_leaves_no_reply_behind(either_path):
    with peer(lambda line, _: f"to {line}\n".encode()) as address, connect(address) as instrument:
        instrument.write("FIRST?")
        assert instrument.query("SECOND?") == "to SECOND?"


def test_a_closed_peer_is_noticed_without_waiting_for_the_timeout():
    def answer(line, connection):
        connection.sendall(b"-7.15")
        hang_up(connection)

    with (
        peer(answer) as address,
        connect(address, timeout_s=600) as instrument,
        pytest.raises(LinkError, match="closed"),
    ):
        instrument.query("FETC?")


def test_half_a_reply_is_no_reply(either_path):
    with peer(lambda *_: b"-7.15") as address, connect(address, timeout_s=0.3) as instrument, pytest.raises(LinkError):
        instrument.query("FETC?")


def test_a_peer_that_trickles_cannot_hold_the_link():
    def answer(line, connection):
        for _ in range(2000):
            connection.sendall(b"1")
            time.sleep(0.02)
        return b"\n"

    with peer(answer) as address, connect(address, timeout_s=0.3) as instrument, pytest.raises(LinkTimeoutError):
        instrument.query("FETC?")


@pytest.mark.parametrize("form", ["::{}::SOCKET", ",{}::inst0::INSTR", "::hislip0,{}::INSTR"])
@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_a_refused_or_silent_peer_gives_a_typed_error(form, listens):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = "TCPIP::127.0.0.1" + form.format(port.getsockname()[1])
        timeout_s = 0.25 if listens else 5
        with leaks(grace_s=0) as left, pytest.raises(LinkError) as caught, connect(address, timeout_s=timeout_s):
            pass
    assert left == []
    assert str(caught.value).startswith(address)
    assert isinstance(caught.value, LinkTimeoutError) == listens


@pytest.mark.parametrize("form", [",{}::inst0::INSTR", "::hislip0,{}::INSTR"])
def test_a_peer_that_hangs_up_during_the_opening_ends_it_at_once(form):
    def hear_and_hang_up():
        with listener.accept()[0] as connection:
            connection.recv(4096)
            connection.shutdown(socket.SHUT_WR)
            while connection.recv(4096):
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=hear_and_hang_up, daemon=True)
        thread.start()
        address = "TCPIP::127.0.0.1" + form.format(listener.getsockname()[1])
        with pytest.raises(LinkError, match="cannot connect"), connect(address, timeout_s=600):
            pass


def test_the_suite_notices_a_leaked_socket_or_thread():
    done = threading.Event()
    with leaks(grace_s=0) as left:
        socket.socket()
        threading.Thread(target=done.wait, name="idler").start()
    done.set()
    assert [each.split()[0] for each in left] == ["thread", "<socket.socket"]


@pytest.mark.parametrize("payload", [b"", b"\n", b"\n" * 400_004, bytes(range(256)) * 50], ids=len)
def test_a_block_may_hold_any_bytes(either_path, payload):
    block = b"#6%06d%b\n" % (len(payload), payload)
    with peer(lambda line, _: block if line == "TRAC?" else b"1\n") as address, connect(address) as instrument:
        assert instrument.link.query_block("TRAC?") == payload
        assert instrument.query("*OPC?") == "1"


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"#0\n\n", "definite"),
        (b"1,2,3\n", "definite"),
        (b"#12abcd\n", "longer"),
        (b"#9999999999", "limit"),
        (b"#2x1a\n", "definite"),
    ],
)
def test_a_bad_block_is_refused(either_path, reply, cause):
    with peer(lambda *_: reply) as address, connect(address) as instrument, pytest.raises(ReplyError, match=cause):
        instrument.link.query_block("TRAC?")


def test_a_line_has_a_size_limit(either_path, monkeypatch):
    for module in (raw_socket, visa):
        monkeypatch.setattr(module, "MAX_REPLY_BYTES", 100_000)
    with (
        peer(lambda *_: b"1" * 3_000_000) as address,
        connect(address, timeout_s=30) as instrument,
        pytest.raises(ReplyError, match="limit"),
    ):
        instrument.query("TRAC?")


def test_padding_and_the_micro_sign_are_read_and_an_empty_reply_is_an_error(either_path):
    replies = {"UNIT?": b"dB\xb5V\r\n\0", "NONE?": b"\n"}
    with peer(lambda line, _: replies[line]) as address, connect(address) as instrument:
        assert [instrument.query("UNIT?") for _ in range(2)] == ["dBµV"] * 2
        # Only the silence after it shows that an empty line is the reply.
        instrument.link.timeout_s = 0.5
        with pytest.raises(ReplyError, match="empty"):
            instrument.query("NONE?")


def test_nagle_is_off():
    with peer(lambda *_: None) as address, connect(address) as instrument:
        assert instrument.link._channel._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_a_vendor_library_that_is_not_there_is_named():
    with (
        peer(lambda *_: None) as address,
        pytest.raises(LinkError, match=r'library "absent-visa\.dll" cannot be loaded'),
        connect(address, visa_library="absent-visa.dll"),
    ):
        pass
