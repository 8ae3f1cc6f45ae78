package dev.sluice.source;

import java.io.IOException;
import java.util.Optional;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;

/** A site. Paths are only ever appended to its base, so no listing can lead to another host. */
record HttpRemote(Http http, HttpUrl base, Headers headers) implements Remote {
  private static final int PARTIAL_CONTENT = 206;
  private static final int RANGE_NOT_SATISFIABLE = 416;

  @Override
  public Optional<Body> open(String path, long offset) throws IOException {
    Request.Builder request =
        new Request.Builder()
            .url(base.newBuilder().addPathSegments(path).build())
            .header("Accept-Encoding", "identity"); // Raw is the bytes as the publisher made them.
    if (offset > 0) {
      request.header("Range", "bytes=" + offset + "-");
    }
    Response response = http.send(request, headers);
    if (response.code() == 200 || (response.code() == PARTIAL_CONTENT && offset > 0)) {
      return Optional.of(
          new Body(response.body().byteStream(), response.code() == 200 ? 0 : offset));
    }
    response.close();
    if (response.code() == RANGE_NOT_SATISFIABLE && offset > 0) {
      return open(path, 0);
    }
    if (response.code() == 404 || response.code() == 410) {
      return Optional.empty();
    }
    throw http.refusal(response);
  }

  @Override
  public boolean isLocal() {
    return false;
  }
}
