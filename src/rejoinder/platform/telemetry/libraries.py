import os

_SWITCHES = "ORT_DISABLE_TELEMETRY", "HF_HUB_DISABLE_TELEMETRY"


def silence_libraries() -> None:
    """Stop ONNX Runtime and Hugging Face from reporting to their makers, here and in child processes.

    Both read their switch once, so call this before they are imported. ONNX Runtime's
    `disable_telemetry_events` comes too late: by then it has made a device id and queued its first event.
    """
    for switch in _SWITCHES:
        os.environ.setdefault(switch, "1")
