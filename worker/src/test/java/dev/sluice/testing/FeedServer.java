package dev.sluice.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import okio.Buffer;

/** Serves a folder on loopback, with ranges, and with whatever faults a test scripts. */
public final class FeedServer implements AutoCloseable {
  public final List<RecordedRequest> requests = new CopyOnWriteArrayList<>();

  /** Answers in place of the folder, unless it returns null. */
  public volatile Function<RecordedRequest, MockResponse> fault = request -> null;

  private final MockWebServer server = new MockWebServer();

  public FeedServer(Path root) throws IOException {
    server.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            requests.add(request);
            MockResponse scripted = fault.apply(request);
            return scripted != null
                ? scripted
                : serve(root.resolve(path(request).substring(1)), request);
          }
        });
    Loopback.start(server);
  }

  public static String path(RecordedRequest request) {
    return request.getUrl().encodedPath();
  }

  public static MockResponse.Builder status(int code) {
    return new MockResponse.Builder().code(code);
  }

  private static MockResponse serve(Path file, RecordedRequest request) {
    if (!Files.isRegularFile(file)) {
      return status(404).build();
    }
    try {
      byte[] bytes = Files.readAllBytes(file);
      String range = request.getHeaders().get("Range");
      int from = range == null ? 0 : Integer.parseInt(range.replaceAll("\\D", ""));
      if (range != null && from >= bytes.length) {
        return status(416).build();
      }
      return status(range == null ? 200 : 206)
          .body(new Buffer().write(bytes, from, bytes.length - from))
          .build();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public String url() {
    return "http://127.0.0.1:" + server.getPort();
  }

  public List<RecordedRequest> requestsFor(String suffix) {
    return requests.stream().filter(request -> path(request).endsWith(suffix)).toList();
  }

  @Override
  public void close() {
    server.close();
  }
}
