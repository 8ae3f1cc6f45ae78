package dev.sluice.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.UUID;

/** Fingerprints of content. */
public final class Hashes {
  private Hashes() {}

  /** Returns 16 hex digits that change when any part does. */
  public static String of(Object... parts) {
    MessageDigest digest = digest("SHA-256");
    for (Object part : parts) {
      digest.update(part.toString().getBytes(UTF_8));
      digest.update((byte) 0);
    }
    return hex(digest).substring(0, 16);
  }

  /** For comparing with what feeds publish, not for security. */
  public static MessageDigest md5() {
    return digest("MD5");
  }

  public static String md5(Path file) {
    MessageDigest digest = md5();
    try (InputStream in = new DigestInputStream(Files.newInputStream(file), digest)) {
      in.transferTo(OutputStream.nullOutputStream());
      return hex(digest);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static String hex(MessageDigest digest) {
    return HexFormat.of().formatHex(digest.digest());
  }

  public static String randomId() {
    return UUID.randomUUID().toString().replace("-", "");
  }

  private static MessageDigest digest(String algorithm) {
    try {
      return MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("Every Java runtime has " + algorithm, e);
    }
  }
}
