package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.temporal.DevServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;

/** A real Kafka broker in this JVM, on loopback. */
public record KafkaBroker(KafkaRaftServer server, String address) implements AutoCloseable {
  public static KafkaBroker start(Path folder) throws IOException {
    String address = "127.0.0.1:" + DevServer.freePort(0, "");
    String controller = "127.0.0.1:" + DevServer.freePort(0, "");
    String settings =
        """
        process.roles=broker,controller
        node.id=1
        controller.quorum.voters=1@%2$s
        controller.listener.names=CONTROLLER
        listeners=PLAINTEXT://%1$s,CONTROLLER://%2$s
        advertised.listeners=PLAINTEXT://%1$s
        log.dirs=%3$s
        log.cleaner.dedupe.buffer.size=2097152
        num.partitions=3
        transaction.state.log.num.partitions=1
        transaction.state.log.replication.factor=1
        transaction.state.log.min.isr=1
        """
            .formatted(address, controller, folder.resolve("log"));
    Path file =
        Files.writeString(Files.createDirectories(folder).resolve("server.properties"), settings);
    String[] format = {"format", "--cluster-id=" + Uuid.randomUuid(), "--config", file.toString()};
    assertThat(StorageTool.execute(format, new PrintStream(OutputStream.nullOutputStream())))
        .isZero();
    Properties properties = new Properties();
    properties.load(new StringReader(settings));
    KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(properties), Time.SYSTEM);
    server.startup();
    return new KafkaBroker(server, address);
  }

  @Override
  public void close() {
    server.shutdown();
    server.awaitShutdown();
  }
}
