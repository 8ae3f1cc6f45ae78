package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sluice.api.Failure;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Response;

/**
 * An answer that has arrived whole, and is JSON or rightly empty.
 *
 * @param url where it came from, after redirects
 * @param link the next page by its Link header
 */
record Page(HttpUrl url, Optional<String> link, Path file, Charset charset, Outline outline) {
  static Page receive(Response response, Path file, String under, Paging paging)
      throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      response.body().byteStream().transferTo(out);
    }
    MediaType type = response.body().contentType();
    Charset stated = type == null ? null : type.charset();
    // Many servers state another charset and send UTF-8, so that is tried first.
    Optional<Page> read = read(response, file, isUtf16(file) ? UTF_16 : UTF_8, under, paging);
    if (read.isEmpty() && stated != null) {
      read = read(response, file, stated, under, paging);
    }
    Page page =
        read.orElseThrow(
            () -> Failure.retryable("the answer is not text in UTF-8, or in its stated charset."));
    boolean ofLines = type != null && type.subtype().matches("(x-)?(ndjson|jsonl(ines)?)");
    if (page.outline.documents() == 0 && response.code() != 204 && !ofLines) {
      throw Failure.retryable("the answer is empty, which is not JSON.");
    }
    return page;
  }

  private static Optional<Page> read(
      Response response, Path file, Charset charset, String under, Paging paging)
      throws IOException {
    Page page =
        new Page(
            response.request().url(),
            Http.nextLink(response.headers()),
            file,
            charset,
            new Outline(under, paging));
    try (Reader text = page.open()) {
      page.outline.read(text);
      return Optional.of(page);
    } catch (CharacterCodingException e) {
      return Optional.empty();
    } catch (JsonProcessingException e) {
      // Jackson's message would quote the answer.
      MediaType type = response.body().contentType();
      throw Failure.retryable(
          "the answer is not JSON, or is cut short. It has %d bytes%s."
              .formatted(
                  Files.size(file),
                  type == null ? "" : " of " + type.type() + "/" + type.subtype()));
    }
  }

  private static boolean isUtf16(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return HexFormat.of().formatHex(in.readNBytes(2)).matches("fffe|feff");
    }
  }

  void copyTo(Writer out) throws IOException {
    try (Reader text = open()) {
      text.transferTo(out);
    }
  }

  /** Leaves out a byte order mark and leading space, which would hide what kind of JSON follows. */
  private Reader open() throws IOException {
    BufferedReader text = Files.newBufferedReader(file, charset);
    try {
      do {
        text.mark(1);
      } while ("\uFEFF \t\r\n".indexOf(text.read()) >= 0);
      text.reset();
      return text;
    } catch (IOException e) {
      text.close();
      throw e;
    }
  }
}
