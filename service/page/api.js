import { byId } from "./dom.js";

export const hasKey = () => byId("key").value !== "";

// The answer, or a thrown problem object.
export async function ask(route, body, signal) {
  let response, answer;
  try {
    const headers = hasKey() ? { Authorization: `Bearer ${byId("key").value}` } : {};
    response = await fetch(route, { method: body ? "POST" : "GET", body: JSON.stringify(body), headers, signal });
    answer = await response.json();
  } catch {
    throw { title: "No answer", detail: "The server could not be reached. Check that it is running, and try again." };
  }
  if (response.status === 401 && byId("key-form").hidden) {
    byId("key-form").hidden = false;
    byId("key").focus();
  }
  if (!response.ok) throw answer;
  return answer;
}
