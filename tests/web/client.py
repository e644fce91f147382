"""Calls the routes as the page does."""

import httpx

from tests.web.answers import eventually


class Client(httpx.Client):
    def __init__(self, address):
        super().__init__(base_url=address, timeout=90, trust_env=False)

    def upload(self, content, name="answers.csv"):
        return self.post("/api/files", params={"name": name}, content=content).raise_for_status().json()["id"]

    def draft(self, content, **fields):
        return {"files": {"answers": self.upload(content)}, **fields}

    def start(self, draft, **query):
        response = self.post("/api/jobs", json=draft, params=query)
        assert response.status_code == 200, response.text
        return response.json()["id"]

    def status(self, job):
        return self.get(f"/api/jobs/{job}").json()

    def ended(self, job):
        eventually(lambda: self.status(job)["state"] in ("done", "failed"))
        return self.status(job)

    def result(self, job):
        assert self.ended(job)["state"] == "done", self.status(job)
        return self.get(f"/api/jobs/{job}/plan.json").json()
