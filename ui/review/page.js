// Added to Argilla's page on the embedded server. Argilla moves to the next record whether or not a save worked.
(() => {
  "use strict";

  const WORDS = {
    en: {
      unsaved: "Your answer is NOT saved: the server cannot be reached. It is kept here, and is sent as soon as the connection is back. Tell whoever runs the review.",
      signedOut: "Your answer is NOT saved: your session has ended. It is kept in this browser, and is sent when you sign in again.",
      rejected: "Your answer is NOT saved: this record has been taken out of your queue.",
      recovered: "An answer that could not be saved earlier has now been saved.",
      notSubmitted: "Not submitted. ",
      signIn: "Sign in",
      goOn: "Go on",
    },
    zh: {
      unsaved: "您的意见尚未保存：无法连接服务器。意见已暂存在此，连接恢复后会自动发送。请告知审核负责人。",
      signedOut: "您的意见尚未保存：登录已失效。意见已暂存在本浏览器中，重新登录后会自动发送。",
      rejected: "您的意见未能保存：这条内容已从您的队列中撤下。",
      recovered: "先前未能保存的意见现已保存。",
      notSubmitted: "未提交。",
      signIn: "重新登录",
      goOn: "继续",
    },
  };
  const BUTTONS_IN_CHINESE = {
    questions_form: { submit: "提交", discard: "跳过", draft: "存为草稿" },
    recordStatus: { pending: "待审", draft: "草稿", discarded: "已跳过", submitted: "已提交" },
    guidelines: "审核指南",
    to_submit_complete_required: "请先回答带星号的题目",
  };
  const SAVE = /\/v1\/(?:records\/([^/]+)\/responses|responses\/[^/]+)$/;
  const BOX = /^(corrected_question|corrected_text|turn_\d+)$/;
  const OUTBOX = "medcurate unsaved ";
  const RETRY_MILLISECONDS = 2000, TIMEOUT_MILLISECONDS = 8000;

  let authorization = "", shownRecord = null, checking = false;

  const form = () => document.querySelector(".questions-form")?.__vue__;
  const isChinese = () => {
    const title = form()?.record.questions[0]?.title;
    return title ? /\p{Script=Han}/u.test(title) : navigator.language.startsWith("zh");
  };
  const words = () => WORDS[isChinese() ? "zh" : "en"];

  function tell(text, { blocking = false, button, action } = {}) {
    document.getElementById("medcurate-alert")?.remove();
    if (!text) return;
    const alert = document.body.appendChild(document.createElement("div"));
    Object.assign(alert, { id: "medcurate-alert", className: blocking ? "blocking" : "" });
    alert.setAttribute("role", "alert");
    const message = alert.appendChild(document.createElement("p"));
    message.textContent = text;
    if (button) {
      const control = message.appendChild(document.createElement("button"));
      control.textContent = button;
      control.addEventListener("click", action);
    }
  }

  function call(method, url, body) {
    const headers = { Authorization: authorization, "Content-Type": "application/json" };
    return fetch(url, { method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS) });
  }

  // Saving: an answer stays in this browser's outbox until the server has confirmed it.

  function outbox() {
    const claims = authorization.split(".")[1].replace(/-/g, "+").replace(/_/g, "/");
    return `${OUTBOX}${JSON.parse(atob(claims)).identity} `;
  }

  // The saved response's id, or why there is none. Trying again does no harm.
  async function save({ url, body }) {
    const record = SAVE.exec(url)[1];
    try {
      const reply = await (record
        ? call("POST", "/api/v1/me/responses/bulk", { items: [{ ...body, record_id: record }] })
        : call("PUT", url, body));
      if (reply.status === 401) return { failure: "signedOut" };
      if ([403, 404, 422].includes(reply.status)) return { failure: "rejected" };
      if (!reply.ok) return { failure: "unsaved" };
      const saved = await reply.json();
      const id = record ? saved.items[0].item?.id : saved.id;
      return id ? { id } : { failure: "rejected" };
    } catch {
      return { failure: "unsaved" };
    }
  }

  async function deliver(answer) {
    const key = outbox() + answer.url;
    try {
      localStorage.setItem(key, JSON.stringify(answer));
    } catch {} // Without storage the answer is still kept for as long as the page is open.
    for (;;) {
      const { id, failure } = await save(answer);
      if (id || failure === "rejected") localStorage.removeItem(key);
      if (id) return tell(""), id;
      if (failure !== "unsaved") {
        const button = words()[failure === "signedOut" ? "signIn" : "goOn"];
        tell(words()[failure], { blocking: true, button, action: () => location.reload() });
        return null;
      }
      if (!document.querySelector("#medcurate-alert.blocking")) tell(words().unsaved, { blocking: true });
      await new Promise((done) => setTimeout(done, RETRY_MILLISECONDS));
    }
  }

  async function emptyOutbox() {
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(outbox()))) {
      const { id, failure } = await save(JSON.parse(localStorage.getItem(key)));
      if (id || failure === "rejected") {
        localStorage.removeItem(key);
        tell(words()[id ? "recovered" : "rejected"], { button: words().goOn, action: () => location.reload() });
      }
    }
  }

  const { open, send, setRequestHeader } = XMLHttpRequest.prototype;
  Object.assign(XMLHttpRequest.prototype, {
    open(method, url, ...rest) {
      this.saves = /^(POST|PUT)$/i.test(method) && SAVE.test(url) ? new URL(url, document.baseURI).pathname : null;
      return open.call(this, method, url, ...rest);
    },
    setRequestHeader(name, value) {
      if (/^authorization$/i.test(name) && /^Bearer .+\..+\./.test(value) && value !== authorization) {
        authorization = value;
        emptyOutbox();
      }
      return setRequestHeader.call(this, name, value);
    },
    send(body) {
      if (!this.saves) return send.call(this, body);
      // Argilla's own request goes out only once the answer is safe, as an update of it.
      deliver({ url: this.saves, body: JSON.parse(body) }).then((id) => {
        if (!id) return;
        open.call(this, "PUT", `/api/v1/responses/${id}`, true);
        setRequestHeader.call(this, "Authorization", authorization);
        setRequestHeader.call(this, "Content-Type", "application/json");
        send.call(this, body);
      });
    },
  });

  // Submitting: what a pull could not apply is refused here, with the form as it was filled in.

  async function submit() {
    const shown = form();
    if (checking || !shown?.questionAreCompletedCorrectly) return;
    const answer = {};
    for (const question of shown.record.questions) {
      const value = question.answer.valuesAnswered ?? "";
      if (typeof value === "string" && (value || question.suggestion)) answer[question.name] = value;
    }
    checking = true;
    // If the check cannot be made, neither can the save, which then says so.
    const { refusal } = await call("POST", `/medcurate/records/${shown.record.id}/check`, answer)
      .then((reply) => reply.json())
      .catch(() => ({}));
    checking = false;
    tell(refusal && words().notSubmitted + refusal);
    if (!refusal) shown.onSubmit();
  }

  addEventListener("click", (event) => {
    if (!event.target.closest?.(".button--submit")) return;
    event.preventDefault();
    event.stopPropagation();
    submit();
  }, true);

  // Enter also confirms a word in an input method, and Backspace mends a slip: neither may send a form away.
  document.addEventListener("keydown", (event) => {
    if (!form() || !["Enter", "NumpadEnter", "Backspace"].includes(event.code)) return;
    event.stopImmediatePropagation();
    if (event.code === "Backspace") return;
    if (event.target.matches(".questions-form input")) event.preventDefault();
    if ((event.ctrlKey || event.metaKey) && !event.isComposing) submit();
  });

  // Showing: only the boxes that the record has, the buttons in the form's language, and each record from its top.

  function arrange() {
    const record = form()?.record;
    for (const question of record?.questions ?? []) {
      const box = document.querySelector(`[aria-label="Question: ${question.name}"]`);
      if (box) box.hidden = BOX.test(question.name) && !question.suggestion && !question.answer.valuesAnswered;
    }
    if (!record?.id || record.id === shownRecord) return;
    shownRecord = record.id;
    const i18n = window.$nuxt.$i18n;
    if (isChinese()) {
      i18n.setLocaleMessage("zh", structuredClone(i18n.getLocaleMessage("en")));
      i18n.mergeLocaleMessage("zh", BUTTONS_IN_CHINESE);
    }
    if (isChinese() || i18n.locale === "zh") i18n.locale = isChinese() ? "zh" : "en";
    for (const each of document.querySelectorAll("*")) if (each.scrollTop) each.scrollTop = 0;
  }

  // Argilla focuses a record's first question, which on a phone would scroll the record out of sight.
  const { focus } = HTMLElement.prototype;
  HTMLElement.prototype.focus = function (options) {
    const early = this.closest(".questions-form") && !form()?.record.isModified;
    return focus.call(this, early ? { ...options, preventScroll: true } : options);
  };

  new MutationObserver(arrange).observe(document.documentElement, { childList: true, subtree: true });
})();
