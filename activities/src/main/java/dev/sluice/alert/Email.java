package dev.sluice.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import jakarta.mail.Message;
import jakarta.mail.MessagingException;
import jakarta.mail.SendFailedException;
import jakarta.mail.Session;
import jakarta.mail.Transport;
import jakarta.mail.internet.AddressException;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeMessage;
import java.io.IOException;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import okhttp3.HttpUrl;

/** Sends plain-text mail. A password goes only over TLS, or to this machine. */
public final class Email implements Channel {
  private static final Pattern FORM = Pattern.compile("smtp(s?)://(.*?(:\\d+)?)/?");
  private static final String TIMEOUT_MILLIS = "15000";

  private final Properties properties = new Properties();
  private final HttpUrl server;
  private final List<InternetAddress> from;
  private final List<InternetAddress> to;

  /** {@code url} is {@code smtp://user:password@host:587}, or {@code smtps://…} for TLS at once. */
  public Email(String url, String from, String to) {
    Matcher form = FORM.matcher(url.strip());
    HttpUrl parsed = form.matches() ? HttpUrl.parse("http://" + form.group(2)) : null;
    if (parsed == null) {
      throw SluiceException.invalid(
          "this is not an SMTP URL. Write smtp://user:password@host:587.");
    }
    this.server = parsed;
    this.from = addresses(from);
    this.to = addresses(to);
    boolean tlsAtOnce = !form.group(1).isEmpty();
    boolean local = Set.of("localhost", "127.0.0.1", "::1").contains(server.host());
    properties.put("mail.smtp.host", server.host());
    properties.put(
        "mail.smtp.port",
        String.valueOf(form.group(3) != null ? server.port() : tlsAtOnce ? 465 : 587));
    properties.put("mail.smtp.ssl.enable", String.valueOf(tlsAtOnce));
    properties.put("mail.smtp.starttls.enable", String.valueOf(!local));
    properties.put(
        "mail.smtp.starttls.required",
        String.valueOf(!local && !tlsAtOnce && !server.password().isEmpty()));
    properties.put("mail.from", from);
    Stream.of("connectiontimeout", "timeout", "writetimeout")
        .forEach(name -> properties.put("mail.smtp." + name, TIMEOUT_MILLIS));
  }

  private static List<InternetAddress> addresses(String list) {
    try {
      InternetAddress[] addresses = InternetAddress.parse(list, true);
      for (InternetAddress address : addresses) {
        address.validate();
      }
      return List.of(addresses);
    } catch (AddressException e) {
      throw SluiceException.invalid("'" + list + "' is not a list of e-mail addresses.")
          .causedBy(e);
    }
  }

  @Override
  public String name() {
    return "email";
  }

  @Override
  public void send(String subject, String body) throws IOException {
    try {
      MimeMessage message = new MimeMessage(Session.getInstance(properties));
      message.addFrom(from.toArray(InternetAddress[]::new));
      message.setRecipients(Message.RecipientType.TO, to.toArray(InternetAddress[]::new));
      message.setSubject(subject.replaceAll("\\s+", " "), UTF_8.name());
      message.setText(body, UTF_8.name());
      if (server.username().isEmpty()) {
        Transport.send(message);
      } else {
        Transport.send(message, server.username(), server.password());
      }
    } catch (SendFailedException e) {
      throw new Refused(server.host() + ": " + Words.reason(e).strip());
    } catch (MessagingException e) {
      throw new IOException(server.host() + ": " + Words.reason(e).strip(), e);
    }
  }
}
