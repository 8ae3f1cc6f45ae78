package dev.sluice.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.util.Random;
import java.util.zip.ZipException;
import org.apache.commons.io.output.BrokenOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackgroundStreamsTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 4096, 4097, 1 << 19, (1 << 20) + 1, 5_000_000})
  void piecesOfAnySizeComeThroughInOrder(int size) throws IOException {
    Random random = new Random(size);
    byte[] content = new byte[size];
    random.nextBytes(content);
    ByteArrayOutputStream copy = new ByteArrayOutputStream();

    try (InputStream in = new ReadAhead(new ByteArrayInputStream(content));
        OutputStream out = new WriteBehind(copy)) {
      for (int first = in.read(); first >= 0; first = in.read()) {
        out.write(first);
        out.write(in.readNBytes(random.nextInt(1 << random.nextInt(21))));
      }
      assertThat(in.read()).isEqualTo(-1);
    }

    assertThat(copy.toByteArray()).isEqualTo(content);
  }

  @Test
  void aReadersErrorKeepsItsType() throws IOException {
    try (InputStream in =
        new ReadAhead(
            new SequenceInputStream(
                new ByteArrayInputStream(new byte[2 << 20]),
                new InputStream() {
                  @Override
                  public int read() throws IOException {
                    throw new ZipException("cut");
                  }

                  @Override
                  public int read(byte[] bytes, int offset, int length) throws IOException {
                    return read();
                  }
                }))) {
      assertThatThrownBy(in::readAllBytes).isInstanceOf(ZipException.class).hasMessage("cut");
    }
  }

  @Test
  void aWriteThatFailedInTheBackgroundIsReported() throws IOException {
    OutputStream out =
        new WriteBehind(new BrokenOutputStream(() -> new IOException("No space left")));
    out.write(new byte[5000]);

    assertThatThrownBy(out::close).isInstanceOf(IOException.class).hasMessage("No space left");
  }
}
