package dev.sluice.demo;

import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.support.Disk;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** A fresh demo home, and a server for its generated feeds. */
public final class Demo implements AutoCloseable {
  public static final Window WINDOW =
      Window.of(Instant.parse("2025-01-14T00:00:00Z"), Duration.ofDays(2));

  private static final String MARKER = "generated-feeds";

  private static final String CAPTURE = "recentchange.sse";

  private final Path feeds;
  private final FileChannel lock;
  private final FolderServer server;

  private Demo(FileChannel lock, Path feeds, FolderServer server) {
    this.feeds = feeds;
    this.lock = lock;
    this.server = server;
  }

  /** Returns settings that keep the demo apart from real data, servers and accounts. */
  public static Settings settings(Settings real) {
    Path home = real.home().resolve("demo");
    Map<String, String> environment = new HashMap<>(real.environment());
    environment.keySet().retainAll(Set.of("SLUICE_BUILT_INS", "PATH", "HOME"));
    return Settings.load(home, environment).with(Setting.HOME, home.toString());
  }

  public static Demo start(Settings settings) throws IOException {
    Path home = settings.home();
    Path feeds = home.resolve(MARKER);
    if (!Disk.list(home).isEmpty() && !Files.exists(feeds)) {
      throw SluiceException.invalid(
          home + " holds files that are not the demo's. Move them, or choose another --home.");
    }
    Files.createDirectories(feeds);
    FileChannel lock =
        FileChannel.open(
            home.resolveSibling("demo.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    FileLock unused =
        lock.lock(); // A second demo waits here until the first has closed the channel.
    Disk.list(home).stream().filter(entry -> !entry.equals(feeds)).forEach(Disk::discard);
    GdeltSample.write(feeds, WINDOW);
    WikimediaSample.write(feeds.resolve(CAPTURE), WINDOW, 8000);
    return new Demo(lock, feeds, new FolderServer(feeds));
  }

  public Path wikimediaCapture() {
    return feeds.resolve(CAPTURE);
  }

  public String url() {
    return server.url();
  }

  @Override
  public void close() throws IOException {
    server.close();
    lock.close();
  }
}
