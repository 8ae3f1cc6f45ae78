package dev.sluice.temporal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.ProcessId;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Temporal's dev server as a child process, with its database in the home. It uses loopback only.
 */
public final class DevServer implements AutoCloseable {
  private static final Duration LONGEST_START = Duration.ofSeconds(90);
  private static final long STOP_SECONDS = 15;

  private final Path home;
  private final FileChannel lock;
  private final Process process;
  private final ServerNote note;

  private DevServer(Path home, FileChannel lock, Process process, ServerNote note) {
    this.home = home;
    this.lock = lock;
    this.process = process;
    this.note = note;
  }

  /** Returns once it answers. A port of 0 means any that is free. */
  public static DevServer start(
      Path program, Path home, int port, int uiPort, Map<String, String> environment)
      throws IOException {
    FileChannel lock =
        FileChannel.open(
            home.resolve("server.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    DevServer server;
    try {
      if (lock.tryLock() == null) {
        throw SluiceException.invalid(
            "Another server has this home"
                + ServerNote.read(home).map(note -> ", at " + note.ui()).orElse("")
                + ". Add workers with: sluice worker");
      }
      // With the lock free, a server that is still there was left behind by a killed serve.
      ServerNote.read(home)
          .flatMap(note -> ProcessId.find(note.process()))
          .ifPresent(DevServer::stop);
      server =
          launch(
              program,
              home,
              lock,
              freePort(port, "--port"),
              freePort(uiPort, "--ui-port"),
              environment);
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
    try {
      server.note.write(home);
      server.awaitReady();
      return server;
    } catch (IOException | RuntimeException e) {
      server.close();
      throw e;
    }
  }

  private static DevServer launch(
      Path program,
      Path home,
      FileChannel lock,
      int port,
      int uiPort,
      Map<String, String> environment)
      throws IOException {
    List<String> command = new ArrayList<>();
    // In a session of its own it does not get Ctrl-C, and so outlasts the worker's draining.
    TemporalCli.onPath("setsid", environment).ifPresent(setsid -> command.add(setsid.toString()));
    command.addAll(
        List.of(
            program.toString(),
            "server",
            "start-dev",
            "--ip",
            "127.0.0.1",
            "--port",
            "" + port,
            "--ui-port",
            "" + uiPort,
            "--db-filename",
            "temporal.db",
            "--sqlite-pragma",
            "journal_mode=WAL",
            "--sqlite-pragma",
            "synchronous=NORMAL",
            "--dynamic-config-value",
            "frontend.enableServerVersionCheck=false",
            // By default it looks for new tasks only 20 times a second.
            "--dynamic-config-value",
            "history.transferProcessorMaxPollRPS=1000"));
    if (new String(
            new ProcessBuilder(program.toString(), "server", "start-dev", "--help")
                .start()
                .getInputStream()
                .readAllBytes(),
            UTF_8)
        .contains("--ui-disable-news-fetch")) {
      command.add("--ui-disable-news-fetch"); // Older versions have neither the feed nor the flag.
    }
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log(home).toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith("TEMPORAL_"));
    builder.environment().put("TEMPORAL_VERSION_CHECK_DISABLED", "1");
    Process process = builder.start();
    return new DevServer(
        home,
        lock,
        process,
        new ServerNote(
            "127.0.0.1:" + port, "http://127.0.0.1:" + uiPort, ProcessId.of(process.toHandle())));
  }

  public static int freePort(int wanted, String flag) {
    try (ServerSocket socket = new ServerSocket(wanted, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException | IllegalArgumentException e) {
      throw SluiceException.invalid(
              "Cannot listen on port %d: %s. Choose another with %s."
                  .formatted(wanted, Words.reason(e), flag))
          .causedBy(e);
    }
  }

  private void awaitReady() throws IOException {
    Instant giveUp = Instant.now().plus(LONGEST_START);
    // It prints its addresses once the namespace is there.
    while (!Files.readString(log(home), ISO_8859_1).contains("UI:")) {
      if (!process.isAlive() || Instant.now().isAfter(giveUp)) {
        throw SluiceException.permanent(
            "Temporal's dev server did not start. Its output is in " + log(home) + ".");
      }
      Threads.sleep(Duration.ofMillis(50));
    }
  }

  private static Path log(Path home) throws IOException {
    return Files.createDirectories(home.resolve("logs")).resolve("temporal.log");
  }

  public ServerNote note() {
    return note;
  }

  public CompletableFuture<Process> onExit() {
    return process.onExit();
  }

  private static void stop(ProcessHandle server) {
    server.destroy();
    server.onExit().completeOnTimeout(server, STOP_SECONDS, TimeUnit.SECONDS).join();
    server.destroyForcibly();
  }

  @Override
  public void close() throws IOException {
    stop(process.toHandle());
    ServerNote.remove(home);
    lock.close();
  }
}
