def test_the_page_and_the_widget_need_no_key_and_allow_nothing_from_outside(launch):
    server = launch(api_key="a-first-key-for-the-tests", allowed_origins=["https://shop.example"])
    page, script = (server.http.get(path, headers={"Authorization": ""}) for path in ("/", "/widget.js"))
    assert page.headers["content-type"].startswith("text/html")
    policy = page.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self'; connect-src 'self';")
    assert policy.endswith("frame-ancestors 'self' https://shop.example")
    assert script.headers["content-type"].startswith("text/javascript")
    assert 10_000 < len(script.content) < 30_000

    unchanged = server.http.get("/widget.js", headers={"If-None-Match": script.headers["etag"]})
    assert (unchanged.status_code, unchanged.content) == (304, b"")
