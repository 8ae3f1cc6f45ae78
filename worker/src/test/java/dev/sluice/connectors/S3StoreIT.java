package dev.sluice.connectors;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.FileStore;
import dev.sluice.connectors.s3.S3Store;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Relay;
import dev.sluice.testing.S3Server;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class S3StoreIT {
  private static S3Server server;
  private final FileStore store = new S3Store();
  @TempDir Path work;
  private Relay relay;
  private Map<String, String> environment;
  private String bucket;
  private String folder;

  @BeforeAll
  static void start(@TempDir Path logs) throws Exception {
    server = S3Server.start(logs);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void newBucket() throws IOException {
    relay = new Relay(server.url());
    environment = S3Server.environment(relay.url());
    bucket = server.newBucket();
    folder = "s3://" + bucket + "/in";
  }

  @AfterEach
  void closeRelay() {
    relay.close();
  }

  private String read(String path) throws IOException {
    try (InputStream in = store.read(folder, path, environment).orElseThrow()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private List<String> list(boolean deep) throws IOException {
    return store.list(folder, deep, environment).stream().map(FileStore.Entry::path).toList();
  }

  private static MockResponse refusal(int status, String code) {
    return FeedServer.status(status)
        .body("<Error><Code>" + code + "</Code><Message>key test-key</Message></Error>")
        .build();
  }

  @Test
  void writesListsAndReadsAnyName() throws IOException {
    String odd = "a b+c%20&é?.csv";
    store.write(folder + "/", odd, Files.writeString(work.resolve("a"), "one"), environment);
    store.write(folder, "sub/empty", Files.createFile(work.resolve("b")), environment);
    server.put(bucket + "/inner/other", "x");
    assertThat(server.get(bucket + "/in/" + odd)).isEqualTo("one");
    assertThat(list(false)).containsExactly(odd);
    assertThat(list(true)).containsExactly(odd, "sub/empty");
    assertThat(read("sub/empty")).isEmpty();

    FileStore.Entry before = store.list(folder, false, environment).get(0);
    server.put(bucket + "/in/" + odd, "two");
    FileStore.Entry after = store.list(folder, false, environment).get(0);
    assertThat(after.size()).isEqualTo(3);
    assertThat(after.version()).isNotEqualTo(before.version());
    assertThat(read(odd)).isEqualTo("two");
  }

  @Test
  void listsMoreThanOnePage() throws IOException {
    IntStream.range(0, 1003).parallel().forEach(i -> server.put(bucket + "/in/" + i, "x"));
    assertThat(list(false)).hasSize(1003).doesNotHaveDuplicates();
  }

  @Test
  void aFileIsAbsentOnlyFromAFolderThatIsThere() throws IOException {
    assertThatThrownBy(() -> read("a")).hasMessageContaining("nothing in that folder");
    assertThatThrownBy(() -> store.read("s3://no-such-bucket", "a", environment))
        .hasMessageContaining("no bucket no-such-bucket");
    assertThatThrownBy(() -> store.list("s3://no-such-bucket", true, environment))
        .hasMessageContaining("no bucket no-such-bucket");
    server.put(bucket + "/in/b", "x");
    assertThat(store.read(folder, "a", environment)).isEmpty();

    relay.script = call -> refusal(403, "AccessDenied");
    assertThatThrownBy(() -> read("a"))
        .hasMessageContainingAll("403 (AccessDenied)", "s3:ListBucket")
        .hasMessageNotContaining("test-key");
  }

  @Test
  void aCutTransferThrows() {
    server.put(bucket + "/in/a", "x".repeat(1000));
    relay.script =
        call ->
            relay
                .forward(call)
                .newBuilder()
                .onResponseBody(SocketEffect.ShutdownConnection.INSTANCE)
                .build();
    assertThatThrownBy(() -> read("a")).isInstanceOf(IOException.class);
  }

  @Test
  void aLargeFileAppearsWholeOrNotAtAll() throws IOException {
    byte[] bytes = new byte[9 << 20];
    new Random(1).nextBytes(bytes);
    Path file = Files.write(work.resolve("large"), bytes);
    server.put(bucket + "/in/a", "old");
    relay.script =
        call ->
            "2".equals(call.request().getUrl().queryParameter("partNumber"))
                ? refusal(403, "AccessDenied")
                : null;
    assertThatThrownBy(() -> store.write(folder, "a", file, environment))
        .hasMessageContaining("s3:PutObject");
    assertThat(read("a")).isEqualTo("old");
    assertThat(relay.calls).anyMatch(call -> call.is("DELETE", "/in/a"));

    relay.script = call -> null;
    store.write(folder, "a", file, environment);
    try (InputStream in = store.read(folder, "a", environment).orElseThrow()) {
      assertThat(in.readAllBytes()).isEqualTo(bytes);
    }
  }

  @Test
  void signsWithTheGivenKeysOrProfile() throws IOException {
    environment.put("AWS_SESSION_TOKEN", "test-session");
    list(true);
    assertThat(header(0, "Authorization")).contains("Credential=test-key/", "/eu-west-1/s3/");
    assertThat(header(0, "X-Amz-Security-Token")).isEqualTo("test-session");

    Path config =
        Files.writeString(
            work.resolve("config"),
            """
            [profile shop]
            region = ap-south-1
            aws_access_key_id = shop-key
            aws_secret_access_key = shop-secret
            """);
    environment.keySet().removeIf(name -> name.matches(".*(_KEY|_TOKEN|_REGION).*"));
    environment.putAll(Map.of("AWS_PROFILE", "shop", "AWS_CONFIG_FILE", config.toString()));
    list(true);
    assertThat(header(1, "Authorization")).contains("Credential=shop-key/", "/ap-south-1/s3/");

    environment.put("AWS_NO_SIGN_REQUEST", "true");
    list(true);
    assertThat(header(2, "Authorization")).isNull();

    environment.put("AWS_PROFILE", "shpo");
    assertThatThrownBy(() -> list(true)).hasMessageContaining("AWS_PROFILE names 'shpo'");
  }

  private String header(int call, String name) {
    return relay.calls.get(call).request().getHeaders().get(name);
  }
}
